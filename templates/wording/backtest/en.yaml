# How often a rule would have fired, in English. Model-translated.
backtest:
  yearly: From {first} to {last}, the observed earthquakes that met it were about {yearly} a year; {least} in the quietest year and {most} in the busiest. That is no forecast.
  rare: From {first} to {last}, {total} observed earthquake(s) met it in all. That is no forecast.
  cannot: The history has only intensities and magnitudes, so it cannot judge this rule.
