# The phrases of a first line, in Japanese.
line:
  limit: 60
  urged: "{title} {urge}"
  take_cover: 強い揺れに警戒
  between: 、
  top_in: "{top} {names}"
  up_from: "{value}（{old}から更新）"
  detected: "{name}付近で揺れを検知"
  unlocated: 震源は未確定
  giant: M8超
  cancelled: "{time}の{kind}"
  with_figure: "{subject}（{figure}）"
  prefectures:
    endings: 県|府|都
    few: ・
    many: " "
    more: "{names} ほか{count}県"
    more_mixed: "{names} ほか{count}都道府県"
  coasts:
    range: "{first}〜{last}の{count}区域"
    within: "{first}の{count}区域"
    raised: "{names}（{old}から引き上げ）"
    widened: "{names}（区域を拡大）"
    lowered: "{names} {old}→{new}"
    lifted: "{names}の{grade}は解除"
    all_lifted: "{names}の{grade}はすべて解除"
    several_grades: 津波警報・注意報
    not_elsewhere: "{text}（ほかの沿岸は継続中）"
    in_force: "{names}に{grade} 発表中"
    others: ほかの沿岸
    count: "{count}区域"
    inland: "{coasts}（{names}は海に面していません）"
  still:
    major: 避難を続けて
    warning: 避難を続けて
    advisory: 引き続き海に近づかないで
  tsunami:
    warnings: 津波警報等 発表中
    earlier_warnings: 津波警報等の発表あり
    under_study: 津波の有無を調査中
    possible: 津波のおそれあり
    watch: 津波は続報に注意
    sea_level: 海面変動に注意
    slight: 津波被害の心配なし
    not_here: 日本への津波の影響なし
    none: 津波の心配なし
    abroad: 海外で津波の可能性
    unknown: 津波の有無は未確認
  nankai:
    under_analysis: 続報に注意
    megathrust_alert: すぐ逃げる備えを。対象地域は事前避難
    megathrust_attention: すぐ逃げられる備えを
    analysis_complete: 地震に注意しつつ通常の生活を
    subsequent_earthquake: 1週間はすぐ逃げられる備えを
  needless: ""
  keep_away: 海や川に近づかないで
