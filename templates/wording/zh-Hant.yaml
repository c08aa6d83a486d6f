# Traditional Chinese. Model-translated, with JMA's own terms where they are known.
script: chinese

# ---- Messages ----

source: 日本氣象廳
issued: 日本氣象廳 {time} 發布
via: 經 {relay} 轉送
relays: {p2pquake: P2PQuake, wolfx: Wolfx Project}
serial: 第{number}報
final: " 最終報"
follow_up: " 續報"
corrected: " 更正"
withdrawn_part: 日本氣象廳已取消「{title}」。此處只顯示其餘訊息。
in_japanese: "{title}（日語原文）"
remark: 以下是日本氣象廳的補充說明，沒有固定譯文。
as_of: （截至{time}）{text}
station: "{name}（{city}）"
class: "{value}級"

replaced: ↓ 本則{kind}已由後續訊息（日本氣象廳 {time} 發布）更新

label:
  cancel: 【取消】
  lifted: 【解除】
  lowered: 【降級】
  revised: 【下調】
  revision: 【修正】
  drill: 【演習】
  line_test: 【演習：氣象廳測試】
  test: 【測試：並非真實地震】
  demo: 【示範：虛構的地震】
  replay: 【重播：過去的訊息】
  late: 【延遲：{span}前發布】

list:
  bar: ｜
  space: " "
  gap: "　"
  comma: 、
  pair: "{name}：{value}"
  lead: "{name} "
  and: " "
  more: "{names}及另外{count}處"
  rest: 另有{count}處
  weaker: 另有{count}個地區搖晃較弱

time:
  months: 1 2 3 4 5 6 7 8 9 10 11 12
  minute: "{year}年{month}月{day}日 {hour}:{minute} JST"
  second: "{year}年{month}月{day}日 {hour}:{minute}:{second} JST"
  day: "{month}月{day}日 {hour}:{minute} JST"
  clock_second: "{hour}:{minute}:{second} JST"
  clock: "{hour}:{minute} JST"
  days: "{count}天"
  hours: "{count}小時"
  minutes: "{count}分鐘"
  seconds: "{count}秒"

kinds:
  eew: 緊急地震速報
  earthquake: 地震訊息
  nankai: 南海海槽地震訊息
  tsunami: 海嘯訊息
  realtime: 即時震度
  notice: 通知

types:
  VXSE51: 震度速報
  VXSE52: 震源訊息
  VXSE53: 震源與震度訊息
  VXSE61: 震源參數更新
  VXSE62: 長週期地震動觀測訊息
  VTSE41: 海嘯警報、注意報和預報
  VTSE51: 海嘯到達與觀測訊息
  VTSE52: 近海海嘯觀測訊息
  VZSE40: 地震與海嘯業務通知
  VXSE56: 地震活動情況訊息
  VXSE60: 地震次數訊息

intensities: {5-: 5弱, 5+: 5強, 6-: 6弱, 6+: 6強}

heading:
  watched: 關注地區
  strongest: 搖晃最強的地區
  warned: 警報地區
  arrival: 搖晃到達時間
  hypocentre: 震源
  place: 地點
  forecast: 各地預計震度
  observed: 各地震度
  cities: "{value}的市區町村"
  unreported: 尚無資料、推測震度在5弱及以上的市區町村
  long_period: 長週期地震動
  comment: 日本氣象廳的說明
  advice: 日本氣象廳的呼籲
  coasts: 相關沿岸
  watched_coasts: 關注地區的沿岸
  other_coasts: 其他沿岸
  waves: 觀測到的海嘯
  offshore: 近海觀測
  estimates: 根據近海觀測推測的沿岸海嘯
  tides: 滿潮與預計到達時間
  dated: "{title}（截至{time}）"
  summary: 摘要
  body: 正文
  next: 下次發布
  counts: 地震次數
  digest: 主要地震（關注地區的震度）
  digest_everywhere: 主要地震（最大震度）
  digest_tsunami: 本期間的海嘯警報和注意報

shaking:
  observed: 震度{value}
  forecast: 預計震度{value}
  forecast_or_more: 預計震度約{value}或以上
  range: 預計震度{lower}至{upper}
  estimated: 推測震度在5弱及以上（尚無資料）
  or_more: "{value}或以上（推測）"
  or_about_more: "{value}或以上"
  top: 最大震度{value}
  top_forecast: 預計最大震度{value}
  long_period: 長週期地震動{value}級
  regional: （所在地區的數值）
  judged_by: （{region}的數值）

change:
  warned: 已對{names}發布警報
  also_warned: 警報新增：{names}
  sites_met: 新增符合條件：{names}
  intensity: 震度
  forecast: 預計震度
  class: 長週期地震動等級
  moved: "{what}{old}→{new}"
  reached: 新增{what}{new}
  gone: "{what}{old}→未發布"
  magnitude: M{old}→{new}
  giant: 規模更新為超過8
  tsunami_warnings: 海嘯警報等已發布
  part_cancelled: "{title}已取消"
  coast_added: "{new}新增：{names}"
  grade: "{names} {old}→{new}"
  height: "{names} {old}→{new}"
  grades: {major: 大海嘯警報, warning: 警報, advisory: 注意報, none: 解除}

site:
  strongest: （{name}）
  coast: （{name}）
  matched: ◀ 符合通知條件

quake:
  title:
    flash: 震度速報
    later_flash: 震度速報
    report: 地震訊息
    long_period: 地震訊息（長週期地震動）
    distant: 海外地震訊息
    eruption: 海外火山噴發訊息
  giant: （超過M8的巨大地震）
  magnitude_unknown: 規模不明
  depth: 深度{km}公里
  very_shallow: 震源極淺
  very_deep: 深度700公里以上
  occurred: 約於{time} 發生
  detected: 於{time} 偵測到
  assumed_epicentre: "{name}（震源尚未確定）"
  assumed: 此訊息僅依據觀測到的搖晃，震源和規模尚不清楚。
  single_station: 僅依據一個觀測點推算，精確度較低。
  earlier: "{hypocentre}（先前發布的震源）"
  agency: 震源由{name}測定
  locating: 震源正在調查
  not_observed: 未觀測到震度1及以上的搖晃
  not_listed: 目前尚未發布震度
  refined: 日本氣象廳經詳細分析，更新了震源和規模。
  eruption: 海外發生了大規模火山噴發。

eew:
  warning: 🚨 緊急地震警報
  forecast: 緊急地震速報（預報）
  take_cover: 警惕強烈搖晃。請護住頭部，確保自身安全。
  warned: 警報
  arrived: 推測搖晃已到達
  arrives: 約{time} 到達
  no_longer: 關注地區的預計震度已低於4
  not_listed: 未發布關注地區的預計震度
  no_intensity: 日本氣象廳未發布預計震度。
  level_method: 日本氣象廳未發布各地區的預計震度。偵測到搖晃的觀測點可能位於{name}，因此發出通知。
  intensity: 震度{value}
  class: "{value}級"
  caution: ／預計震度可能有約1級的誤差，也可能是誤報

realtime:
  title: 即時震度
  bedrock: 這是工程基岩面上的數值，地表的搖晃通常更強。

tsunami:
  title:
    major: 🟪🚨 大海嘯警報
    warning: 🟥 海嘯警報
    advisory: 🟨 海嘯注意報
    forecast: 海嘯預報（海面輕微變動）
    none: 無海嘯警報或注意報
    lifted: 海嘯警報和注意報已解除
    unknown: 海嘯訊息（級別不明）
  grade: {major: 大海嘯警報, warning: 海嘯警報, advisory: 海嘯注意報, forecast: 海面輕微變動, none: 已解除, unknown: 級別不明}
  urge:
    major: 立即到高處避難！
    warning: 立即到高處避難！
    advisory: 請遠離海岸
  advice:
    major: 巨大海嘯即將來襲。在海邊或河邊的人請立即逃往高處或避難大樓，解除前不要返回。
    warning: 海嘯即將來襲。在海邊或河邊的人請立即逃往高處或避難大樓，解除前不要返回。
    advisory: 海中和岸邊很危險。請立即上岸，解除前不要靠近海岸。
    forecast: 這些沿岸沒有海嘯警報或注意報。海面仍可能有輕微變動。
    none: 這些沿岸目前沒有海嘯警報或注意報。海面仍可能有變動。
    unknown: 無法讀取這些沿岸的警報級別。請檢視日本氣象廳的發布內容。
  valid_until: 海嘯預報有效至{time}。
  observed: 觀測值 {height}
  estimated: 推測值 {height}
  high_tide: 滿潮 {time}
  elsewhere: 其他沿岸的警報或注意報仍然有效。
  expected: 預計高度 {height}
  expected_most: 預計最大高度 {height}
  arrives: 預計{time} 到達
  height: {metres: "{metres}公尺", over: "超過{metres}公尺", under: "不足{metres}公尺", or_more: "{metres}公尺及以上"}
  terms:
    巨大: 巨大
    高い: 高
    上昇中: 仍在上升
    観測中: 正在觀測
    推定中: 正在推算
    微弱: 微弱
    欠測: （缺測）
    ただちに津波来襲と予測: 預計海嘯立即來襲
    津波到達中と推測: 推測海嘯正在到達
    既に津波到達と推測: 推測海嘯已到達
    早いところでは既に津波到達と推定: 推測海嘯已到達部分地點
    第１波の到達を確認: 已確認第一波到達

nankai:
  title:
    under_analysis: 南海海槽地震臨時訊息（調查中）
    megathrust_alert: 🚨 南海海槽地震臨時訊息（巨大地震警戒）
    megathrust_attention: ⚠️ 南海海槽地震臨時訊息（巨大地震注意）
    analysis_complete: 南海海槽地震臨時訊息（調查結束）
    regular_commentary: 南海海槽地震相關解說（例行）
    extra_commentary: 南海海槽地震相關解說（後續）
    subsequent_earthquake: ⚠️ 北海道・三陸近海後發地震注意訊息
    unknown: 南海海槽地震訊息
  meaning:
    under_analysis: 日本氣象廳正在調查南海海槽發生巨大地震的可能性是否升高。請視情況開始做避難準備，並留意調查結果。
    megathrust_alert: 南海海槽發生巨大地震和海嘯的可能性比平時高，但並非一定發生。請檢查防災用品和避難路線，做好隨時避難的準備。住在來不及躲避海嘯地區的人，請依當地政府的呼籲提前避難一週。
    megathrust_attention: 南海海槽發生大地震的可能性比平時高，但並非一定發生。目前不要求提前避難。請照常生活，同時檢查防災用品和避難路線，做好隨時避難的準備。
    analysis_complete: 經調查，既不屬於「巨大地震警戒」，也不屬於「巨大地震注意」。請照常生活並保持防備，巨大地震仍可能毫無預兆地發生。
    regular_commentary: 這是日本氣象廳對南海海槽的例行評估，並非新的警報。請保持平時的防災準備。
    extra_commentary: 這是日本氣象廳對發布臨時訊息之後情況的說明。請繼續聽從政府和當地的呼籲。
    subsequent_earthquake: 北海道至三陸近海發生大地震和海嘯的可能性比平時高，但並非一定發生。目前不要求提前避難。未來約一週內，請備妥防災用品，做好隨時避難的準備。
    unknown: 日本氣象廳發布了有關南海海槽的訊息。請透過官方管道確認該如何應對。

notice:
  VZSE40: 這是日本氣象廳關於自身業務的通知，例如服務中斷或演習。
  VXSE56: 這是日本氣象廳對近期地震活動的說明。
  VXSE60: 這是日本氣象廳對地震活躍地區的地震次數統計。
  count: "{start}至{end}：{all}次"
  felt: （其中有感{felt}次）

cancel:
  title: "{subject}已取消"
  meaning: 日本氣象廳已取消先前發布的訊息。
  about: 該訊息涉及約{time} 的地震。
  withdrawn: 日本氣象廳已取消這則訊息。

comments:
  0101: 海面可能有輕微變動。
  0102: 海面可能有輕微變動，但不必擔心受災。
  0103: 海面變動很可能還會持續一段時間。
  0104: &swimming 海面變動很可能還會持續一段時間，下海游泳或在岸邊釣魚時請小心。
  0105: &fishing 海面變動很可能還會持續一段時間，在岸邊釣魚時請小心。
  0107: 目前沒有任何沿岸處於海嘯警報或注意報之下。
  0109: 海嘯遇上滿潮會更高，請格外警惕。
  0110: 海嘯遇上滿潮會更高，請多加注意。
  0111: 部分地點的海嘯可能高於觀測值。
  0112: 海嘯今後可能還會升高。
  0113: 根據近海觀測推測，海嘯已到達部分沿岸。
  0114: 最高的一波可能在第一波之後數小時才到來。
  0115: 以上是近海的觀測值，到達沿岸時海嘯會更高。
  0121: 大海嘯警報：巨浪將造成嚴重災害。請離開海邊和河邊，前往高處或避難大樓。
  0122: 海嘯警報：海嘯將造成災害。請離開海邊和河邊，前往高處或避難大樓。
  0123: 海嘯注意報：水流將十分湍急。請上岸並遠離海岸。
  0124: 海嘯預報：海面將有輕微變動，但不必擔心受災。
  0131: 海嘯會反覆來襲，也可能比預計時間晚得多。警報解除前請留在安全的地方。
  0132: 部分地點的海嘯可能高於預計高度。
  0141: 與2011年東日本大地震同等規模的海嘯即將來襲。
  0142: 因在近海觀測到高海嘯，已升級為大海嘯警報和海嘯警報。
  0143: 因在近海觀測到高海嘯，已更新大海嘯警報和海嘯警報。
  0144: 因在近海觀測到高海嘯，已升級為大海嘯警報。
  0145: 因在近海觀測到高海嘯，已更新大海嘯警報。
  0146: 因在近海觀測到高海嘯，已升級為海嘯警報。
  0147: 因在近海觀測到高海嘯，已更新海嘯警報。
  0148: 因在近海觀測到高海嘯，已更新預計高度。
  0149: 請立即避難。
  0150: 南海海槽地震臨時訊息正在生效。
  0201: 請警惕強烈搖晃。
  0203: &no_tsunami 此次地震不會引發海嘯。
  0211: 海嘯警報或注意報正在生效。
  0212: 日本沿岸的海面可能有輕微變動，但不必擔心受災。
  0213: *swimming
  0214: *fishing
  0215: *no_tsunami
  0216: 如果震源在海底，可能發生海嘯。
  0217: 請留意後續訊息。
  0221: 太平洋廣大區域可能發生海嘯。
  0222: 太平洋可能發生海嘯。
  0223: 西北太平洋可能發生海嘯。
  0224: 印度洋廣大區域可能發生海嘯。
  0225: 印度洋可能發生海嘯。
  0226: 震源附近可能發生海嘯。
  0227: 震源附近可能發生小海嘯，但不必擔心受災。
  0228: 這種規模的地震若發生在海底淺處，可能引發海嘯。
  0229: 日本氣象廳正在調查海嘯是否會到達日本。
  0230: 日本不會受到此次地震的海嘯影響。
  0241: 已就此次地震發布緊急地震警報。
  0242: 已就此次地震發布緊急地震警報。其最大震度為2。
  0243: 已就此次地震發布緊急地震警報。其最大震度為1。
  0244: 已就此次地震發布緊急地震警報，但未觀測到震度1及以上的搖晃。
  0245: 已就此次地震發布緊急地震警報，但未觀測到強烈搖晃。
  0256: 日本氣象廳已更正震源。

swarm:
  title: 地震彙整
  count: "{region} {count}次"
  strongest: 其中最大 {value}
  period: "{start} 至 {end}"
  lead: 因地震持續發生，在此彙整通知。已個別通知的地震不計入。震度5弱以上的地震一定會個別通知。
  heading_strongest: 其中最強的地震
  heading_latest: 最近的地震
  none: "{start} 起的彙整已無地震"
  why_none: 原先彙整的地震已被取消、不再符合條件，或已個別通知。
  explained: 同一地區在6小時內從第4次地震起，合併為一則彙整。震度5弱以上一定個別通知。

digest:
  title: {1: 每日地震彙整, 7: 每週地震彙整}
  longer: "{days}天的地震彙整"
  count: 關注地區有感地震{count}次
  none: 關注地區沒有有感地震
  count_everywhere: 日本全國有感地震{count}次
  none_everywhere: 日本全國沒有有感地震
  covers: 範圍：{areas}
  tsunami: 曾發布{grade}
  period: "{start} 至 {end}"
  alive: yurebot 正在運作。
  deaf: 無法從訊息來源 {names} 接收訊息，本彙整可能不完整。
  rest: 另有{count}次
  source: 來源：日本氣象廳

# ---- How `yurebot check` and /alerts put a rule into words ----

rule:
  everywhere: 日本全國
  kinds: 、
  sentence: "{kind}：{conditions}"
  in_areas: "{areas}，"
  and: 且
  any: 全部
  felt: 震度1及以上
  eew_listed: 預計震度4及以上，或長週期地震動1級及以上
  intensity: 震度{value}及以上
  long_period: 長週期地震動{value}級及以上
  magnitude: 規模{value}及以上
  warning: 屬於警報地區
  tsunami: "{grade}及以上"
  nankai:
    under_analysis: 調查中
    megathrust_alert: 巨大地震警戒
    megathrust_attention: 巨大地震注意
    analysis_complete: 調查結束
    regular_commentary: 例行解說
    extra_commentary: 臨時解說
    subsequent_earthquake: 北海道・三陸近海後發地震注意訊息
  outcome: 緊急地震速報之後，還會通知實際觀測到的震度。
  implied_tsunami: "{chats} 沒有海嘯規則，因此也會通知相同地點的海嘯警報和大海嘯警報。"
  drills: 演習和測試訊息也會加上標記後傳送。

# ---- The first line of a message ----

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

# ---- The list of sites ----

sites:
  matched: "{count}處符合條件"
  group: "{value}　{count}處"
  unknown: 震度不明
  unknown_why: 所在地區已符合條件，但尚無當地的觀測值，不能視為安全。
  others: 其餘{count}處未達到通知條件。
  heading_others: 未達到條件的地點
  inland: "{value}（不臨海）"
  inland_advice: "{names}不臨海，但海嘯會沿河川上溯。請遠離海岸和河川。在可能淹水的區域，請聽從當地政府的指示。"
  link: 全部地點（CSV）
  nothing: 未發布
  yes: 符合
  maybe: 需確認
  column:
    name: 名稱
    matched: 通知條件
    value: 震度或海嘯
    long_period: 長週期地震動等級
    basis: 判定所用地區或沿岸
    city: 市區町村

# ---- What is in force ----

state:
  alarm: 警戒中
  clear: 無警戒
  drill: 演習中

# ---- The text on maps ----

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

# ---- The made-up epicentre of a test ----

epicentres: {架空の震源: 虛構的震源}

# ---- The Discord bot's commands ----

slash:
  describe:
    alerts: 設定本伺服器的地震通知
    add: 為本頻道新增通知規則
    list: 顯示本伺服器的通知規則
    remove: 刪除通知規則
    test: 在本頻道傳送一則帶標記的測試通知
    latest: 顯示最近的地震
    status: 顯示訊息來源的狀態
    area: 都道府縣、地區或市區町村（省略則為日本全國）
    min_intensity: 達到此震度時通知
    min_long_period: 達到此長週期地震動等級時通知
    nankai: 南海海槽地震訊息的種類
    min_tsunami: 達到此海嘯級別時通知
    kind: 只通知這一種訊息
    warning: 只在緊急地震速報達到警報級別時通知
    role: 要提及的身分組
    language: 通知的語言
    swarms: 餘震和群發地震的處理方式（省略則彙整）
    rule: 要刪除的規則
    pause: 暫停此頻道的通知
    resume: 恢復此頻道的通知
    panel: 發布面板，供成員選擇要被提及的都道府縣
    members: 提及在面板上選擇了該都道府縣的成員
  language: 繁體中文
  swarms:
    fold: 合併為彙整
    each: 逐次通知
  added: 已新增規則 {number}。以下訊息將傳送到 {channel}。
  already: 本頻道已有相同的規則（規則 {number}）。
  mentions: 將提及 {role}。
  removed: 已刪除規則 {number}。
  no_such_rule: 本伺服器沒有這條規則。可用 /alerts list 檢視。
  no_rules: 本伺服器還沒有規則。可用 /alerts add 新增。
  too_many: 每個伺服器最多 {count} 條規則。請用 /alerts remove 刪除一條。
  server_only: 請在伺服器中使用此指令。
  server_not_allowed: 本伺服器無法使用此機器人。
  kind_not_allowed: 此機器人不能傳送這類訊息（{kind}）。
  bad_area: 無法確定「{area}」是哪一個地點。請從輸入時顯示的候選項目中選擇。
  candidates: 候選：{names}
  bad_rule: 選項 {option} 不適用於這類訊息。
  missing_permissions: 機器人在本頻道缺少以下權限：{names}
  permissions:
    view_channel: 檢視頻道
    send_messages: 傳送訊息
    send_messages_in_threads: 在討論串中傳送訊息
    embed_links: 嵌入連結
    attach_files: 附加檔案
    mention_everyone: 提及 @everyone、@here 和所有身分組
  may_not_ping: 你自己無權提及該身分組，因此機器人也不會代你提及。
  test_sent: 測試通知正在傳送。
  failed: 操作未成功，請稍後再試。
  no_earthquakes: 沒有地震紀錄。
  source_up: ✅ {name}：正常（{span}前有回應）
  source_ready: ✅ {name}：待命中
  source_down: ⚠️ {name}：無法接收
  last_telegram: 最近一份電文：{span}前
  no_telegram: 尚未收到電文。
  members: 成員所選的都道府縣符合條件時會被提及。可用 /alerts panel 發布選擇面板。
  paused: 已暫停此頻道的通知。已發布資訊的取消和解除仍會送達。用 /alerts resume 恢復。
  resumed: 已恢復此頻道的通知。
  is_paused: （已暫停）
  no_rules_here: 此頻道沒有規則。可用 /alerts list 查看。

# ---- The members' panel ----

panel:
  invitation: 請選擇地震時要提及您的都道府縣。重新選擇會取代該選單中之前的選擇。🌐 可查看目前設定。
  needs_rule: 需要管理員用 /alerts add 新增 members:True 的規則才會提及。
  menu: "{first}至{last}"
  show: 我的設定
  stop: 全部取消
  now: 會提及您的都道府縣：{names}
  none: 沒有會提及您的都道府縣。
  dropped: 已取消：{names}
  bad_choice: 選單中沒有該選項，未做任何變更。
  busy: 目前人數較多，未做變更。請幾分鐘後再試。
  needs_permission: 面板需要機器人擁有「管理身分組」權限。請伺服器管理員在 伺服器設定 → 身分組 中為機器人的身分組開啟。
  too_many_roles: 伺服器的身分組已達250個上限。請管理員刪除不需要的身分組。
  has_permissions: "{role} 已被賦予權限，機器人不會授予或移除它。管理員可移除這些權限或刪除該身分組。"
  too_high: "{role} 位於機器人的身分組之上。請管理員在 伺服器設定 → 身分組 中將其下移。"

# ---- What yurebot says to its operator ----

system:
  source_down: ⚠️ yurebot：訊息來源 {name} 已中斷{span}
  source_down_meaning: 收不到來自它的通知。yurebot 會繼續重試，請檢查網路和該服務的狀態。
  source_back: ✅ yurebot：訊息來源 {name} 已恢復
  source_back_meaning: 已重新開始接收電文。
  source_down_in_part: ⚠️ yurebot：訊息來源 {name} 的一部分出現故障
  source_down_in_part_meaning: 可能漏收部分電文，其餘仍正常接收。yurebot 會繼續重試，請根據所示原因檢查。
  source_back_in_part: ✅ yurebot：訊息來源 {name} 的故障部分已恢復
  source_back_in_part_meaning: 已重新開始接收這部分電文。
  database_failing: ⚠️ yurebot：資料庫（{name}）無法讀寫
  database_failing_meaning: 在此期間不會傳送通知。騰出磁碟空間或恢復伺服器後會自動繼續。檔案損壞或遺失則需要還原。
  database_back: ✅ yurebot：資料庫（{name}）已恢復
  database_back_meaning: 正在補發漏掉且尚未過時的訊息。
  disk_low: ⚠️ yurebot：資料庫所在的磁碟快滿了
  disk_low_meaning: 目前沒有漏發，但磁碟寫滿後通知會停止。請騰出空間。
  disk_ok: ✅ yurebot：資料庫所在的磁碟已有空間
  disk_ok_meaning: 可用空間至少有 100 MB。
  clock_wrong: ⚠️ yurebot：主機的時鐘不準
  clock_wrong_meaning: 通知照常傳送，但勿擾時段、定期彙整和 Webhook 簽名都以此時鐘為準。請校正時間並啟用 NTP。
  clock_ok: ✅ yurebot：主機的時鐘已恢復準確
  clock_ok_meaning: 與訊息來源時鐘的誤差在30秒以內。
  destination_disabled: ⚠️ yurebot：傳送目的地 {name} 已停用
  destination_disabled_meaning: 它不會收到通知。請修正設定，然後重新載入或執行 yurebot outbox retry。
  destination_enabled: ✅ yurebot：傳送目的地 {name} 已重新啟用
  destination_enabled_meaning: 下一則通知會嘗試傳送。可執行 yurebot test 確認能否送達。
  destination_stuck: ⚠️ yurebot：發往 {name} 的訊息無法送達
  destination_stuck_meaning: 有通知或取消訊息正在等待。yurebot 會繼續重試，請檢查接收方和網路。可用 yurebot outbox 檢視等待中的訊息。
  destination_unstuck: ✅ yurebot：已沒有等待發往 {name} 的訊息
  destination_unstuck_meaning: 每則訊息都已送達或已放棄。可用 yurebot outbox 檢視未送達的訊息。
  delivery_failed: ⚠️ yurebot：發往 {name} 的一則訊息傳送失敗
  delivery_failed_meaning: 這則訊息不會再重試。請排除原因後執行 yurebot outbox retry。
  delivery_ok: ✅ yurebot：發往 {name} 的訊息沒有再失敗
  delivery_ok_meaning: 可執行 yurebot test 確認能否送達，用 yurebot outbox 檢視未送達的訊息。
  reload_failed: ⚠️ yurebot：無法重新載入 {name}
  reload_failed_meaning: 舊規則仍然有效，但重啟可能失敗。請修正檔案，執行 yurebot check 後再重新載入。
  reload_ok: ✅ yurebot：已載入 {name}
  reload_ok_meaning: 新規則已生效。
  template_failed: ⚠️ yurebot：範本出錯：{name}
  template_failed_meaning: 通知改用內建格式傳送。請修正範本，執行 yurebot check 後再重新載入。
  template_ok: ✅ yurebot：已重新載入範本：{name}
  template_ok_meaning: 從下一則通知起使用。
  places_outdated: ⚠️ yurebot：地點清單已過時
  places_outdated_meaning: 有關注的地點改按名稱或所在地區比對，準確度較低。請更新 yurebot。
  places_ok: ✅ yurebot：有關地點清單的警告已清除
  places_ok_meaning: 重啟或重新載入會清除此警告。如果關注地點的代碼仍然缺失，會再次通知。
  site_unplaced: ⚠️ yurebot：{name} 中有無法確定位置的地點
  site_unplaced_meaning: 不會收到這些地點的通知，其他地點照常監視。請用 yurebot check 查看原因。
  sites_ok: ✅ yurebot：所有地點的位置均已確定
  sites_ok_meaning: 正在監視清單中的所有地點。
  rule_unserved: ⚠️ yurebot：沒有資訊來源能提供規則 {name} 所需的資訊
  rule_unserved_meaning: 此規則永遠不會符合。請新增資訊來源或修改規則。
  rule_served: ✅ yurebot：規則 {name} 的資訊來源問題已解決
  rule_served_meaning: 修改後的規則和資訊來源已生效。
  alerts_stopped: ⚠️ yurebot 目前無法傳送任何地震或海嘯資訊。
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot 已恢復傳送地震和海嘯資訊。
  alerts_resumed_meaning: ""
  keep_alive: yurebot：此訊息不是警報，只是為了避免此連線因長期未使用而被停用。
  keep_alive_meaning: ""
  telegram_from_future: ⚠️ yurebot：來源 {name} 的電文時間在未來
  telegram_from_future_meaning: 已依抵達順序處理，不會遮蔽之後的電文。若持續發生，請檢查本機時鐘和來源的狀態。
  telegram_times_ok: ✅ yurebot：已解除關於來源 {name} 時間的警告
  telegram_times_ok_meaning: 再次發生時會通知您。
  record_unreadable: "⚠️ yurebot: 資料庫中有無法讀取的記錄"
  record_unreadable_meaning: 其餘部分照常運作。該地震的通知可能重複或遺漏。請檢查磁碟，然後重新載入。
  records_ok: "✅ yurebot: 已解除有關無法讀取記錄的警告"
  records_ok_meaning: 如再次發生會通知您。
  output_stalled: ⚠️ yurebot：無法寫入 {name}
  output_stalled_meaning: 輸出的行正在被丟棄：stderr 上是日誌，stdout 上是發往主控台的通知。其他通知照常傳送。請檢查接收輸出的程式或磁碟。
  output_ok: ✅ yurebot：已能重新寫入 {name}
  output_ok_meaning: 被丟棄的行無法找回。

supply:
  sentence: "{kind}的訊息來源：{sources}"
  seconds: 數秒之內
  minute: 約晚1分鐘
  as_sent: 發出後立即
  warnings_only: 僅限警報，沒有預報
  no_forecasts: 僅限注意報及以上

advice:
  weak_eew: 緊急地震速報只列出預計震度4或長週期地震動1級及以上的地區，更弱的搖晃只能從震後的觀測訊息得知。
  no_tsunami: "{areas}臨海，但不在此處海嘯規則的範圍內。"
  no_source: 沒有訊息來源提供這類訊息（{kind}）。日本氣象廳的訂閱來源沒有緊急地震速報，轉送服務沒有長週期地震動等級，即時震度只有 dmdata 提供。
  inland: "{areas}不臨任何海嘯預報區，因此不可能符合海嘯訊息。"
  coast_only: 海嘯預報區沒有震度，因此不可能符合有關搖晃的訊息。
  realtime_only: "{areas}只提供即時震度，因此不可能符合地震訊息。"
  station_class: 只有部分觀測點測量長週期地震動，指定市區町村或地區更穩妥。
  left_inland: 以下地點不臨海，不列入海嘯通知：{areas}

# ---- How often a rule would have fired ----

backtest:
  yearly: "{first}至{last}年的觀測中每年約{yearly}次（最少的一年{least}次，最多的一年{most}次）。這是過去的紀錄，不是預測。"
  rare: "{first}至{last}年的觀測中十年共{total}次。這是過去的紀錄，不是預測。"
  cannot: 過去的紀錄只有震度和規模，無法統計此規則。
