<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">617.61</MDI>
      <MDI key="STATISTICS_MEAN">611.3538489819</MDI>
      <MDI key="STATISTICS_MINIMUM">604.3</MDI>
      <MDI key="STATISTICS_STDDEV">2.5451823399285</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
