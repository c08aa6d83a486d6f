# The text on maps, in simplified Chinese. Model-translated.
map:
  link: 地图
  source: 来源：日本气象厅　海岸线：GSHHG
  intensity: 各地震度
  forecast_intensity: 预计震度（紧急地震速报）
  long_period: 长周期地震动等级
  forecast_long_period: 预计长周期地震动等级
  realtime: 实时震度（工程基岩面）
  tsunami: 发布海啸警报、注意报的沿岸
  forecast_tsunami: 发布海啸预报（海面轻微变动）的沿岸
  not_shown: 地图上无法显示的沿岸：{names}
  epicentre: 震源
  issued: "{time} 发布"
  volcano: 火山
  watched: 关注地区
  symbol: {major: 大, warning: 警, advisory: 注, forecast: 预}
  grade: {major: 大海啸警报, warning: 海啸警报, advisory: 海啸注意报, forecast: 海啸预报}
