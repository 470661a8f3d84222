"""The works that reports credit. They stay in their own language."""

from __future__ import annotations

from collections.abc import Iterable

#: By the word that calls for each, in a report's text or among its `methods`.
REFERENCES = {
    "kriging": "Matheron, G. (1963). Principles of geostatistics. Economic Geology 58, 1246–1266.",
    "variogram": "Cressie, N. (1993). Statistics for Spatial Data, revised edition. Wiley.",
    "validation": "Dubrule, O. (1983). Cross validation of kriging in a unique neighborhood. "
    "Mathematical Geology 15, 687–699.",
    "simulation": "Journel, A. G. (1974). Geostatistics for conditional simulation of ore bodies. "
    "Economic Geology 69, 673–687.",
    "zones": "Bezdek, J. C. (1981). Pattern Recognition with Fuzzy Objective Function Algorithms. "
    "Plenum.",
    "coverage": "Walvoort, D. J. J., Brus, D. J. and de Gruijter, J. J. (2010). An R package for "
    "spatial coverage sampling and random sampling from compact geographical strata by k-means. "
    "Computers & Geosciences 36, 1261–1267.",
    "Blackmore": "Blackmore, S. (2000). The interpretation of trends from multiple yield maps. "
    "Computers and Electronics in Agriculture 26, 37–51.",
    "ISOXML": "ISO 11783-10:2015. Tractors and machinery for agriculture and forestry: serial "
    "control and communications data network, part 10.",
    "Barbosa": "Barbosa, I. C., Appel Neto, E., Seidel, E. J. and Oliveira, M. S. (2017). Proposal of "
    "the spatial dependence evaluation from the power semivariogram model. Boletim de Ciências "
    "Geodésicas 23, 461–475.",
    "Box-Cox": "Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. Journal of "
    "the Royal Statistical Society B 26, 211–252.",
    "Cambardella": "Cambardella, C. A. et al. (1994). Field-scale variability of soil properties "
    "in central Iowa soils. Soil Science Society of America Journal 58, 1501–1511.",
    "Campos": "Campos, P. M. (2018). Método de seleção de preditores lineares geoestatísticos via "
    "abordagem do campo aleatório gaussiano. Thesis, Universidade Federal de Lavras.",
    "Döhl": "Döhl, V. V. (2015). Validação cruzada em geoestatística. Monograph, Universidade "
    "Tecnológica Federal do Paraná.",
    "Hawkins": "Cressie, N. and Hawkins, D. M. (1980). Robust estimation of the variogram: I. "
    "Mathematical Geology 12, 115–125.",
    "Louzada": "Louzada, J. M. (2011). Teste de normalidade multivariada em geoestatística "
    "utilizando bootstrap. Thesis, Universidade Federal de Lavras.",
    "Matérn": "Matérn, B. (1960). Spatial variation. Meddelanden från Statens "
    "Skogsforskningsinstitut 49(5).",
    "Oliveira": "Oliveira, M. C. N. (2003). Métodos de estimação de parâmetros em modelos "
    "geoestatísticos com diferentes estruturas de covariâncias. Thesis, Universidade de São Paulo.",
    "REML": "Patterson, H. D. and Thompson, R. (1971). Recovery of inter-block information when "
    "block sizes are unequal. Biometrika 58, 545–554.",
    "Rossoni": "Rossoni, D. F. (2014). Testes bootstrap para detecção de anisotropia espacial em "
    "fenômenos contínuos. Thesis, Universidade Federal de Lavras.",
    "inverse distance": "Shepard, D. (1968). A two-dimensional interpolation function for "
    "irregularly-spaced data. Proceedings of the 23rd ACM National Conference, 517–524.",
    "spline": "Wahba, G. (1990). Spline Models for Observational Data. SIAM.",
    "trend": "Mann, H. B. (1945). Nonparametric tests against trend. Econometrica 13, 245–259.",
    "slope": "Sen, P. K. (1968). Estimates of the regression coefficient based on Kendall's tau. "
    "Journal of the American Statistical Association 63, 1379–1389.",
    "non-detects": "Helsel, D. R. (2012). Statistics for Censored Environmental Data Using Minitab "
    "and R, second edition. Wiley.",
    "Seidel": "Seidel, E. J. and Oliveira, M. S. (2016). A classification for a geostatistical index of "
    "spatial dependence. Revista Brasileira de Ciência do Solo 40, e0160007.",
    "Shapiro": "Shapiro, S. S. and Wilk, M. B. (1965). An analysis of variance test for normality "
    "(complete samples). Biometrika 52, 591–611.",
    "Vecchia": "Vecchia, A. V. (1988). Estimation and model identification for continuous spatial "
    "processes. Journal of the Royal Statistical Society B 50, 297–312.",
}
#: Only proper names are looked for in the text, as translation leaves them alone.
_NAMED = [key for key in REFERENCES if key[0].isupper() and key != "Oliveira"]


def references(methods: Iterable[str], text: str) -> list[str]:
    return sorted({REFERENCES[key] for key in (*methods, *(k for k in _NAMED if k in text))})
