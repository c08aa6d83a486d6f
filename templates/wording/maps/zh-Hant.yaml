# The text on maps, in traditional Chinese. Model-translated.
map:
  link: 地圖
  source: 來源：日本氣象廳　海岸線：GSHHG
  intensity: 各地震度
  forecast_intensity: 預計震度（緊急地震速報）
  long_period: 長週期地震動等級
  forecast_long_period: 預計長週期地震動等級
  realtime: 即時震度（工程基岩面）
  tsunami: 發布海嘯警報、注意報的沿岸
  forecast_tsunami: 發布海嘯預報（海面輕微變動）的沿岸
  not_shown: 地圖上無法顯示的沿岸：{names}
  epicentre: 震源
  issued: "{time} 發布"
  volcano: 火山
  watched: 關注地區
  symbol: {major: 大, warning: 警, advisory: 注, forecast: 預}
  grade: {major: 大海嘯警報, warning: 海嘯警報, advisory: 海嘯注意報, forecast: 海嘯預報}
