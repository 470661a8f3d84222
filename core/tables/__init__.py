"""From files of any usual layout to points. Each recogniser says in a finding what it did."""
