# The text on maps, in English.
map:
  link: Map
  source: "Source: Japan Meteorological Agency · Coastline: GSHHG"
  intensity: Seismic intensity
  forecast_intensity: Expected intensity (early warning)
  long_period: Long-period ground motion
  forecast_long_period: Expected long-period ground motion
  realtime: Realtime intensity (engineering bedrock)
  tsunami: Coasts under tsunami warnings and advisories
  forecast_tsunami: Coasts under a tsunami forecast (slight sea-level changes)
  not_shown: "Not on this map: {names}"
  epicentre: Epicentre
  issued: Issued {time}
  volcano: Volcano
  watched: Your areas
  symbol: {major: M, warning: W, advisory: A, forecast: F}
  grade: {major: Major warning, warning: Warning, advisory: Advisory, forecast: Forecast}
