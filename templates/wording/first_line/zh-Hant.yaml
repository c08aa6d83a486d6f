# The phrases of a first line, in Traditional Chinese. Model-translated.
line:
  limit: 60
  urged: "{title} {urge}"
  take_cover: 警惕強烈搖晃
  between: 、
  top_in: "{top} {names}"
  up_from: "{value}（原為{old}）"
  detected: "{name}附近偵測到搖晃"
  unlocated: 震源尚未確定
  giant: 超過M8
  cancelled: "{time}的{kind}"
  with_figure: "{subject}（{figure}）"
  prefectures:
    endings: 縣|府|都
    few: 、
    many: 、
    more: "{names}及另外{count}縣"
    more_mixed: "{names}及另外{count}個都道府縣"
  coasts:
    range: "{first}至{last}的{count}個區域"
    within: "{first}的{count}個區域"
    raised: "{names}（由{old}升級）"
    widened: "{names}（範圍擴大）"
    lowered: "{names} {old}→{new}"
    lifted: "{names}的{grade}已解除"
    all_lifted: "{names}的{grade}已全部解除"
    several_grades: 海嘯警報和注意報
    not_elsewhere: "{text}（其他沿岸仍然有效）"
    in_force: "{names}仍有{grade}"
    others: 其他沿岸
    count: "{count}個區域"
    inland: "{coasts}（{names}不臨海）"
  still:
    major: 請繼續避難
    warning: 請繼續避難
    advisory: 請繼續遠離海岸
  tsunami:
    warnings: 海嘯警報等已發布
    earlier_warnings: 曾發布海嘯警報等
    under_study: 正在調查有無海嘯
    possible: 可能發生海嘯
    watch: 海嘯請留意後續訊息
    sea_level: 注意海面變動
    slight: 無須擔心海嘯災害
    not_here: 海嘯對日本無影響
    none: 無須擔心海嘯
    abroad: 海外可能發生海嘯
    unknown: 有無海嘯尚未確認
  nankai:
    under_analysis: 請留意後續訊息
    megathrust_alert: 做好隨時避難的準備，指定地區請提前避難
    megathrust_attention: 做好隨時避難的準備
    analysis_complete: 照常生活，保持防備
    subsequent_earthquake: 一週內做好隨時避難的準備
  needless: ""
  keep_away: 請遠離海岸和河川
