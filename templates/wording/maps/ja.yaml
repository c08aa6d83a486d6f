# The text on maps, in Japanese.
map:
  link: 地図
  source: 出典：気象庁　海岸線：GSHHG
  intensity: 各地の震度
  forecast_intensity: 予想震度（緊急地震速報）
  long_period: 長周期地震動階級
  forecast_long_period: 予想される長周期地震動階級
  realtime: リアルタイム震度（工学的基盤面）
  tsunami: 津波警報・注意報の対象沿岸
  forecast_tsunami: 津波予報（若干の海面変動）の対象沿岸
  not_shown: "地図に表示できない沿岸：{names}"
  epicentre: 震源
  issued: "{time} 発表"
  volcano: 火山
  watched: 登録地域
  symbol: {major: 大, warning: 警, advisory: 注, forecast: 予}
  grade: {major: 大津波警報, warning: 津波警報, advisory: 津波注意報, forecast: 津波予報}
