# The phrases of a first line, in Simplified Chinese. Model-translated.
line:
  limit: 60
  urged: "{title} {urge}"
  take_cover: 警惕强烈摇晃
  between: 、
  top_in: "{top} {names}"
  up_from: "{value}（原为{old}）"
  detected: "{name}附近检测到摇晃"
  unlocated: 震源尚未确定
  giant: 超过M8
  cancelled: "{time}的{kind}"
  with_figure: "{subject}（{figure}）"
  prefectures:
    endings: 县|府|都
    few: 、
    many: 、
    more: "{names}及另外{count}县"
    more_mixed: "{names}及另外{count}个都道府县"
  coasts:
    range: "{first}至{last}的{count}个区域"
    within: "{first}的{count}个区域"
    raised: "{names}（由{old}升级）"
    widened: "{names}（范围扩大）"
    lowered: "{names} {old}→{new}"
    lifted: "{names}的{grade}已解除"
    all_lifted: "{names}的{grade}已全部解除"
    several_grades: 海啸警报和注意报
    not_elsewhere: "{text}（其他沿岸仍然有效）"
    in_force: "{names}仍有{grade}"
    others: 其他沿岸
    count: "{count}个区域"
    inland: "{coasts}（{names}不临海）"
  still:
    major: 请继续避难
    warning: 请继续避难
    advisory: 请继续远离海岸
  tsunami:
    warnings: 海啸警报等已发布
    earlier_warnings: 曾发布海啸警报等
    under_study: 正在调查有无海啸
    possible: 可能发生海啸
    watch: 海啸请留意后续信息
    sea_level: 注意海面变动
    slight: 无须担心海啸灾害
    not_here: 海啸对日本无影响
    none: 无须担心海啸
    abroad: 海外可能发生海啸
    unknown: 有无海啸尚未确认
  nankai:
    under_analysis: 请留意后续信息
    megathrust_alert: 做好随时避难的准备，指定地区请提前避难
    megathrust_attention: 做好随时避难的准备
    analysis_complete: 照常生活，保持防备
    subsequent_earthquake: 一周内做好随时避难的准备
  needless: ""
  keep_away: 请远离海岸和河流
