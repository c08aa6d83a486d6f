# Simplified Chinese. Model-translated, with JMA's own terms where they are known.
script: chinese

# ---- Messages ----

source: 日本气象厅
issued: 日本气象厅 {time} 发布
via: 经 {relay} 转发
relays: {p2pquake: P2PQuake, wolfx: Wolfx Project}
serial: 第{number}报
final: " 最终报"
follow_up: " 续报"
corrected: " 更正"
withdrawn_part: 日本气象厅已取消“{title}”。此处只显示其余信息。
in_japanese: "{title}（日语原文）"
remark: 以下是日本气象厅的补充说明，没有固定译文。
as_of: （截至{time}）{text}
station: "{name}（{city}）"
class: "{value}级"

replaced: ↓ 本条{kind}已由后续信息（日本气象厅 {time} 发布）更新

label:
  cancel: 【取消】
  lifted: 【解除】
  lowered: 【降级】
  revised: 【下调】
  revision: 【修正】
  drill: 【演习】
  line_test: 【演习：气象厅测试】
  test: 【测试：并非真实地震】
  demo: 【演示：虚构的地震】
  replay: 【回放：过去的信息】
  late: 【延迟：{span}前发布】

list:
  bar: ｜
  space: " "
  gap: "　"
  comma: 、
  pair: "{name}：{value}"
  lead: "{name} "
  and: " "
  more: "{names}及另外{count}处"
  rest: 另有{count}处
  weaker: 另有{count}个地区摇晃较弱

time:
  months: 1 2 3 4 5 6 7 8 9 10 11 12
  minute: "{year}年{month}月{day}日 {hour}:{minute} JST"
  second: "{year}年{month}月{day}日 {hour}:{minute}:{second} JST"
  day: "{month}月{day}日 {hour}:{minute} JST"
  clock_second: "{hour}:{minute}:{second} JST"
  clock: "{hour}:{minute} JST"
  days: "{count}天"
  hours: "{count}小时"
  minutes: "{count}分钟"
  seconds: "{count}秒"

kinds:
  eew: 紧急地震速报
  earthquake: 地震信息
  nankai: 南海海槽地震信息
  tsunami: 海啸信息
  realtime: 实时震度
  notice: 通知

types:
  VXSE51: 震度速报
  VXSE52: 震源信息
  VXSE53: 震源与震度信息
  VXSE61: 震源参数更新
  VXSE62: 长周期地震动观测信息
  VTSE41: 海啸警报、注意报和预报
  VTSE51: 海啸到达与观测信息
  VTSE52: 近海海啸观测信息
  VZSE40: 地震与海啸业务通知
  VXSE56: 地震活动情况信息
  VXSE60: 地震次数信息

intensities: {5-: 5弱, 5+: 5强, 6-: 6弱, 6+: 6强}

heading:
  watched: 关注地区
  strongest: 摇晃最强的地区
  warned: 警报地区
  arrival: 摇晃到达时间
  hypocentre: 震源
  place: 地点
  forecast: 各地预计震度
  observed: 各地震度
  cities: "{value}的市区町村"
  unreported: 尚无数据、推测震度在5弱及以上的市区町村
  long_period: 长周期地震动
  comment: 日本气象厅的说明
  advice: 日本气象厅的呼吁
  coasts: 相关沿岸
  watched_coasts: 关注地区的沿岸
  other_coasts: 其他沿岸
  waves: 观测到的海啸
  offshore: 近海观测
  estimates: 根据近海观测推测的沿岸海啸
  tides: 满潮与预计到达时间
  dated: "{title}（截至{time}）"
  summary: 摘要
  body: 正文
  next: 下次发布
  counts: 地震次数
  digest: 主要地震（关注地区的震度）
  digest_everywhere: 主要地震（最大震度）
  digest_tsunami: 本期间的海啸警报和注意报

shaking:
  observed: 震度{value}
  forecast: 预计震度{value}
  forecast_or_more: 预计震度约{value}或以上
  range: 预计震度{lower}至{upper}
  estimated: 推测震度在5弱及以上（尚无数据）
  or_more: "{value}或以上（推测）"
  or_about_more: "{value}或以上"
  top: 最大震度{value}
  top_forecast: 预计最大震度{value}
  long_period: 长周期地震动{value}级
  regional: （所在地区的数值）
  judged_by: （{region}的数值）

change:
  warned: 已对{names}发布警报
  also_warned: 警报新增：{names}
  sites_met: 新增符合条件：{names}
  intensity: 震度
  forecast: 预计震度
  class: 长周期地震动等级
  moved: "{what}{old}→{new}"
  reached: 新增{what}{new}
  gone: "{what}{old}→未发布"
  magnitude: M{old}→{new}
  giant: 震级更新为超过8级
  tsunami_warnings: 海啸警报等已发布
  part_cancelled: "{title}已取消"
  coast_added: "{new}新增：{names}"
  grade: "{names} {old}→{new}"
  height: "{names} {old}→{new}"
  grades: {major: 大海啸警报, warning: 警报, advisory: 注意报, none: 解除}

site:
  strongest: （{name}）
  coast: （{name}）
  matched: ◀ 符合通知条件

quake:
  title:
    flash: 震度速报
    later_flash: 震度速报
    report: 地震信息
    long_period: 地震信息（长周期地震动）
    distant: 海外地震信息
    eruption: 海外火山喷发信息
  giant: （超过M8的巨大地震）
  magnitude_unknown: 震级不明
  depth: 深度{km}公里
  very_shallow: 震源极浅
  very_deep: 深度700公里以上
  occurred: 约于{time} 发生
  detected: 于{time} 探测到
  assumed_epicentre: "{name}（震源尚未确定）"
  assumed: 此信息仅依据观测到的摇晃，震源和震级尚不清楚。
  single_station: 仅依据一个观测点推算，精度较低。
  earlier: "{hypocentre}（此前发布的震源）"
  agency: 震源由{name}测定
  locating: 震源正在调查
  not_observed: 未观测到震度1及以上的摇晃
  not_listed: 目前尚未发布震度
  refined: 日本气象厅经详细分析，更新了震源和震级。
  eruption: 海外发生了大规模火山喷发。

eew:
  warning: 🚨 紧急地震警报
  forecast: 紧急地震速报（预报）
  take_cover: 警惕强烈摇晃。请护住头部，确保自身安全。
  warned: 警报
  arrived: 推测摇晃已到达
  arrives: 约{time} 到达
  no_longer: 关注地区的预计震度已低于4
  not_listed: 未发布关注地区的预计震度
  no_intensity: 日本气象厅未发布预计震度。
  level_method: 日本气象厅未发布各地区的预计震度。检测到摇晃的观测点可能位于{name}，因此发出通知。
  intensity: 震度{value}
  class: "{value}级"
  caution: ／预计震度可能有约1级的误差，也可能是误报

realtime:
  title: 实时震度
  bedrock: 这是工程基岩面上的数值，地表的摇晃通常更强。

tsunami:
  title:
    major: 🟪🚨 大海啸警报
    warning: 🟥 海啸警报
    advisory: 🟨 海啸注意报
    forecast: 海啸预报（海面轻微变动）
    none: 无海啸警报或注意报
    lifted: 海啸警报和注意报已解除
    unknown: 海啸信息（级别不明）
  grade: {major: 大海啸警报, warning: 海啸警报, advisory: 海啸注意报, forecast: 海面轻微变动, none: 已解除, unknown: 级别不明}
  urge:
    major: 立即到高处避难！
    warning: 立即到高处避难！
    advisory: 请远离海岸
  advice:
    major: 巨大海啸即将来袭。在海边或河边的人请立即逃往高处或避难大楼，解除前不要返回。
    warning: 海啸即将来袭。在海边或河边的人请立即逃往高处或避难大楼，解除前不要返回。
    advisory: 海中和岸边很危险。请立即上岸，解除前不要靠近海岸。
    forecast: 这些沿岸没有海啸警报或注意报。海面仍可能有轻微变动。
    none: 这些沿岸目前没有海啸警报或注意报。海面仍可能有变动。
    unknown: 无法读取这些沿岸的警报级别。请查看日本气象厅的发布内容。
  valid_until: 海啸预报有效至{time}。
  observed: 观测值 {height}
  estimated: 推测值 {height}
  high_tide: 满潮 {time}
  elsewhere: 其他沿岸的警报或注意报仍然有效。
  expected: 预计高度 {height}
  expected_most: 预计最大高度 {height}
  arrives: 预计{time} 到达
  height: {metres: "{metres}米", over: "超过{metres}米", under: "不足{metres}米", or_more: "{metres}米及以上"}
  terms:
    巨大: 巨大
    高い: 高
    上昇中: 仍在上升
    観測中: 正在观测
    推定中: 正在推算
    微弱: 微弱
    欠測: （数据缺失）
    ただちに津波来襲と予測: 预计海啸立即来袭
    津波到達中と推測: 推测海啸正在到达
    既に津波到達と推測: 推测海啸已到达
    早いところでは既に津波到達と推定: 推测海啸已到达部分地点
    第１波の到達を確認: 已确认第一波到达

nankai:
  title:
    under_analysis: 南海海槽地震临时信息（调查中）
    megathrust_alert: 🚨 南海海槽地震临时信息（巨大地震警戒）
    megathrust_attention: ⚠️ 南海海槽地震临时信息（巨大地震注意）
    analysis_complete: 南海海槽地震临时信息（调查结束）
    regular_commentary: 南海海槽地震相关解说（例行）
    extra_commentary: 南海海槽地震相关解说（后续）
    subsequent_earthquake: ⚠️ 北海道・三陆近海后发地震注意信息
    unknown: 南海海槽地震信息
  meaning:
    under_analysis: 日本气象厅正在调查南海海槽发生巨大地震的可能性是否升高。请视情况开始做避难准备，并留意调查结果。
    megathrust_alert: 南海海槽发生巨大地震和海啸的可能性比平时高，但并非一定发生。请检查防灾用品和避难路线，做好随时避难的准备。住在来不及躲避海啸地区的人，请按当地政府的呼吁提前避难一周。
    megathrust_attention: 南海海槽发生大地震的可能性比平时高，但并非一定发生。目前不要求提前避难。请照常生活，同时检查防灾用品和避难路线，做好随时避难的准备。
    analysis_complete: 经调查，既不属于“巨大地震警戒”，也不属于“巨大地震注意”。请照常生活并保持防备，巨大地震仍可能毫无预兆地发生。
    regular_commentary: 这是日本气象厅对南海海槽的例行评估，并非新的警报。请保持平时的防灾准备。
    extra_commentary: 这是日本气象厅对发布临时信息之后情况的说明。请继续听从政府和当地的呼吁。
    subsequent_earthquake: 北海道至三陆近海发生大地震和海啸的可能性比平时高，但并非一定发生。目前不要求提前避难。未来约一周内，请备好防灾用品，做好随时避难的准备。
    unknown: 日本气象厅发布了有关南海海槽的信息。请通过官方渠道确认该如何应对。

notice:
  VZSE40: 这是日本气象厅关于自身业务的通知，例如服务中断或演习。
  VXSE56: 这是日本气象厅对近期地震活动的说明。
  VXSE60: 这是日本气象厅对地震活跃地区的地震次数统计。
  count: "{start}至{end}：{all}次"
  felt: （其中有感{felt}次）

cancel:
  title: "{subject}已取消"
  meaning: 日本气象厅已取消此前发布的信息。
  about: 该信息涉及约{time} 的地震。
  withdrawn: 日本气象厅已取消这条信息。

comments:
  0101: 海面可能有轻微变动。
  0102: 海面可能有轻微变动，但不必担心受灾。
  0103: 海面变动很可能还会持续一段时间。
  0104: &swimming 海面变动很可能还会持续一段时间，下海游泳或在岸边钓鱼时请小心。
  0105: &fishing 海面变动很可能还会持续一段时间，在岸边钓鱼时请小心。
  0107: 目前没有任何沿岸处于海啸警报或注意报之下。
  0109: 海啸遇上满潮会更高，请格外警惕。
  0110: 海啸遇上满潮会更高，请多加注意。
  0111: 部分地点的海啸可能高于观测值。
  0112: 海啸今后可能还会升高。
  0113: 根据近海观测推测，海啸已到达部分沿岸。
  0114: 最高的一波可能在第一波之后数小时才到来。
  0115: 以上是近海的观测值，到达沿岸时海啸会更高。
  0121: 大海啸警报：巨浪将造成严重灾害。请离开海边和河边，前往高处或避难大楼。
  0122: 海啸警报：海啸将造成灾害。请离开海边和河边，前往高处或避难大楼。
  0123: 海啸注意报：水流将十分湍急。请上岸并远离海岸。
  0124: 海啸预报：海面将有轻微变动，但不必担心受灾。
  0131: 海啸会反复来袭，也可能比预计时间晚得多。警报解除前请留在安全的地方。
  0132: 部分地点的海啸可能高于预计高度。
  0141: 与2011年东日本大地震同等规模的海啸即将来袭。
  0142: 因在近海观测到高海啸，已升级为大海啸警报和海啸警报。
  0143: 因在近海观测到高海啸，已更新大海啸警报和海啸警报。
  0144: 因在近海观测到高海啸，已升级为大海啸警报。
  0145: 因在近海观测到高海啸，已更新大海啸警报。
  0146: 因在近海观测到高海啸，已升级为海啸警报。
  0147: 因在近海观测到高海啸，已更新海啸警报。
  0148: 因在近海观测到高海啸，已更新预计高度。
  0149: 请立即避难。
  0150: 南海海槽地震临时信息正在生效。
  0201: 请警惕强烈摇晃。
  0203: &no_tsunami 此次地震不会引发海啸。
  0211: 海啸警报或注意报正在生效。
  0212: 日本沿岸的海面可能有轻微变动，但不必担心受灾。
  0213: *swimming
  0214: *fishing
  0215: *no_tsunami
  0216: 如果震源在海底，可能发生海啸。
  0217: 请留意后续信息。
  0221: 太平洋广大区域可能发生海啸。
  0222: 太平洋可能发生海啸。
  0223: 西北太平洋可能发生海啸。
  0224: 印度洋广大区域可能发生海啸。
  0225: 印度洋可能发生海啸。
  0226: 震源附近可能发生海啸。
  0227: 震源附近可能发生小海啸，但不必担心受灾。
  0228: 这种规模的地震若发生在海底浅处，可能引发海啸。
  0229: 日本气象厅正在调查海啸是否会到达日本。
  0230: 日本不会受到此次地震的海啸影响。
  0241: 已就此次地震发布紧急地震警报。
  0242: 已就此次地震发布紧急地震警报。其最大震度为2。
  0243: 已就此次地震发布紧急地震警报。其最大震度为1。
  0244: 已就此次地震发布紧急地震警报，但未观测到震度1及以上的摇晃。
  0245: 已就此次地震发布紧急地震警报，但未观测到强烈摇晃。
  0256: 日本气象厅已更正震源。

swarm:
  title: 地震汇总
  count: "{region} {count}次"
  strongest: 其中最大 {value}
  period: "{start} 至 {end}"
  lead: 因地震持续发生，在此汇总通知。已单独通知的地震不计入。震度5弱及以上的地震一定会单独通知。
  heading_strongest: 其中最强的地震
  heading_latest: 最近的地震
  none: "{start} 起的汇总已无地震"
  why_none: 原先汇总的地震已被取消、不再符合条件，或已单独通知。
  explained: 同一地区在6小时内从第4次地震起，合并为一条汇总。震度5弱及以上一定单独通知。

digest:
  title: {1: 每日地震汇总, 7: 每周地震汇总}
  longer: "{days}天的地震汇总"
  count: 关注地区有感地震{count}次
  none: 关注地区没有有感地震
  count_everywhere: 日本全国有感地震{count}次
  none_everywhere: 日本全国没有有感地震
  covers: 范围：{areas}
  tsunami: 曾发布{grade}
  period: "{start} 至 {end}"
  alive: yurebot 正在运行。
  deaf: 无法从信息源 {names} 接收信息，本汇总可能不完整。
  rest: 另有{count}次
  source: 来源：日本气象厅

# ---- How `yurebot check` and /alerts put a rule into words ----

rule:
  everywhere: 日本全国
  kinds: 、
  sentence: "{kind}：{conditions}"
  in_areas: "{areas}，"
  and: 且
  any: 全部
  felt: 震度1及以上
  eew_listed: 预计震度4及以上，或长周期地震动1级及以上
  intensity: 震度{value}及以上
  long_period: 长周期地震动{value}级及以上
  magnitude: 震级{value}及以上
  warning: 属于警报地区
  tsunami: "{grade}及以上"
  nankai:
    under_analysis: 调查中
    megathrust_alert: 巨大地震警戒
    megathrust_attention: 巨大地震注意
    analysis_complete: 调查结束
    regular_commentary: 例行解说
    extra_commentary: 临时解说
    subsequent_earthquake: 北海道・三陆近海后发地震注意信息
  outcome: 紧急地震速报之后，还会通知实际观测到的震度。
  implied_tsunami: "{chats} 没有海啸规则，因此也会通知相同地点的海啸警报和大海啸警报。"
  drills: 演习和测试信息也会加上标记后发送。

# ---- The first line of a message ----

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

# ---- The list of sites ----

sites:
  matched: "{count}处符合条件"
  group: "{value}　{count}处"
  unknown: 震度不明
  unknown_why: 所在地区已符合条件，但尚无当地的观测值，不能视为安全。
  others: 其余{count}处未达到通知条件。
  heading_others: 未达到条件的地点
  inland: "{value}（不临海）"
  inland_advice: "{names}不临海，但海啸会沿河流上溯。请远离海岸和河流。在可能被淹的区域，请听从当地政府的指示。"
  link: 全部地点（CSV）
  nothing: 未发布
  yes: 符合
  maybe: 需确认
  column:
    name: 名称
    matched: 通知条件
    value: 震度或海啸
    long_period: 长周期地震动等级
    basis: 判定所用地区或沿岸
    city: 市区町村

# ---- What is in force ----

state:
  alarm: 警戒中
  clear: 无警戒
  drill: 演习中

# ---- The text on maps ----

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

# ---- The made-up epicentre of a test ----

epicentres: {架空の震源: 虚构的震源}

# ---- The Discord bot's commands ----

slash:
  describe:
    alerts: 设置本服务器的地震通知
    add: 为本频道添加通知规则
    list: 显示本服务器的通知规则
    remove: 删除通知规则
    test: 在本频道发送一条带标记的测试通知
    latest: 显示最近的地震
    status: 显示信息源的状态
    area: 都道府县、地区或市区町村（省略则为日本全国）
    min_intensity: 达到此震度时通知
    min_long_period: 达到此长周期地震动等级时通知
    nankai: 南海海槽地震信息的种类
    min_tsunami: 达到此海啸级别时通知
    kind: 只通知这一种信息
    warning: 只在紧急地震速报达到警报级别时通知
    role: 要提及的身份组
    language: 通知的语言
    swarms: 余震和群发地震的处理方式（省略则汇总）
    rule: 要删除的规则
    pause: 暂停此频道的通知
    resume: 恢复此频道的通知
    panel: 发布面板，供成员选择要被提及的都道府县
    members: 提及在面板上选择了该都道府县的成员
  language: 简体中文
  swarms:
    fold: 合并为汇总
    each: 逐次通知
  added: 已添加规则 {number}。以下信息将发送到 {channel}。
  already: 本频道已有相同的规则（规则 {number}）。
  mentions: 将提及 {role}。
  removed: 已删除规则 {number}。
  no_such_rule: 本服务器没有这条规则。可用 /alerts list 查看。
  no_rules: 本服务器还没有规则。可用 /alerts add 添加。
  too_many: 每个服务器最多 {count} 条规则。请用 /alerts remove 删除一条。
  server_only: 请在服务器中使用此命令。
  server_not_allowed: 本服务器无法使用此机器人。
  kind_not_allowed: 此机器人不能发送这类信息（{kind}）。
  bad_area: 无法确定“{area}”是哪一个地点。请从输入时显示的候选项中选择。
  candidates: 候选：{names}
  bad_rule: 选项 {option} 不适用于这类信息。
  missing_permissions: 机器人在本频道缺少以下权限：{names}
  permissions:
    view_channel: 查看频道
    send_messages: 发送消息
    send_messages_in_threads: 在子区中发送消息
    embed_links: 嵌入链接
    attach_files: 添加附件
    mention_everyone: 提及 @everyone、@here 和所有身份组
  may_not_ping: 你自己无权提及该身份组，因此机器人也不会代你提及。
  test_sent: 测试通知正在发送。
  failed: 操作未成功，请稍后再试。
  no_earthquakes: 没有地震记录。
  source_up: ✅ {name}：正常（{span}前有响应）
  source_ready: ✅ {name}：待命中
  source_down: ⚠️ {name}：无法接收
  last_telegram: 最近一份电文：{span}前
  no_telegram: 尚未收到电文。
  members: 成员所选的都道府县满足条件时会被提及。可用 /alerts panel 发布选择面板。
  paused: 已暂停此频道的通知。已发布信息的取消和解除仍会送达。用 /alerts resume 恢复。
  resumed: 已恢复此频道的通知。
  is_paused: （已暂停）
  no_rules_here: 此频道没有规则。可用 /alerts list 查看。

# ---- The members' panel ----

panel:
  invitation: 请选择地震时要提及您的都道府县。重新选择会替换该菜单中之前的选择。🌐 可查看当前设置。
  needs_rule: 需要管理员用 /alerts add 添加 members:True 的规则才会提及。
  menu: "{first}至{last}"
  show: 我的设置
  stop: 全部取消
  now: 会提及您的都道府县：{names}
  none: 没有会提及您的都道府县。
  dropped: 已取消：{names}
  bad_choice: 菜单中没有该选项，未做任何更改。
  busy: 当前人数较多，未做更改。请几分钟后再试。
  needs_permission: 面板需要机器人拥有“管理身份组”权限。请服务器管理员在 服务器设置 → 身份组 中为机器人的身份组开启。
  too_many_roles: 服务器的身份组已达250个上限。请管理员删除不需要的身份组。
  has_permissions: "{role} 已被赋予权限，机器人不会授予或移除它。管理员可移除这些权限或删除该身份组。"
  too_high: "{role} 位于机器人的身份组之上。请管理员在 服务器设置 → 身份组 中将其下移。"

# ---- What yurebot says to its operator ----

system:
  source_down: ⚠️ yurebot：信息源 {name} 已中断{span}
  source_down_meaning: 收不到来自它的通知。yurebot 会继续重试，请检查网络和该服务的状态。
  source_back: ✅ yurebot：信息源 {name} 已恢复
  source_back_meaning: 已重新开始接收电文。
  source_down_in_part: ⚠️ yurebot：信息源 {name} 的一部分出现故障
  source_down_in_part_meaning: 可能漏收部分电文，其余仍正常接收。yurebot 会继续重试，请根据所示原因检查。
  source_back_in_part: ✅ yurebot：信息源 {name} 的故障部分已恢复
  source_back_in_part_meaning: 已重新开始接收这部分电文。
  database_failing: ⚠️ yurebot：数据库（{name}）无法读写
  database_failing_meaning: 在此期间不会发送通知。腾出磁盘空间或恢复服务器后会自动继续。文件损坏或丢失则需要还原。
  database_back: ✅ yurebot：数据库（{name}）已恢复
  database_back_meaning: 正在补发漏掉且尚未过时的信息。
  disk_low: ⚠️ yurebot：数据库所在的磁盘快满了
  disk_low_meaning: 目前没有漏发，但磁盘写满后通知会停止。请腾出空间。
  disk_ok: ✅ yurebot：数据库所在的磁盘已有空间
  disk_ok_meaning: 可用空间至少有 100 MB。
  clock_wrong: ⚠️ yurebot：主机的时钟不准
  clock_wrong_meaning: 通知照常发送，但免打扰时段、定期汇总和 Webhook 签名都以此时钟为准。请校准时间并启用 NTP。
  clock_ok: ✅ yurebot：主机的时钟已恢复准确
  clock_ok_meaning: 与信息源时钟的误差在30秒以内。
  destination_disabled: ⚠️ yurebot：发送目标 {name} 已停用
  destination_disabled_meaning: 它不会收到通知。请修正设置，然后重新加载或运行 yurebot outbox retry。
  destination_enabled: ✅ yurebot：发送目标 {name} 已重新启用
  destination_enabled_meaning: 下一条通知会尝试发送。可运行 yurebot test 确认能否送达。
  destination_stuck: ⚠️ yurebot：发往 {name} 的消息无法送达
  destination_stuck_meaning: 有通知或取消消息正在等待。yurebot 会继续重试，请检查接收方和网络。可用 yurebot outbox 查看等待中的消息。
  destination_unstuck: ✅ yurebot：已没有等待发往 {name} 的消息
  destination_unstuck_meaning: 每条消息都已送达或已放弃。可用 yurebot outbox 查看未送达的消息。
  delivery_failed: ⚠️ yurebot：发往 {name} 的一条消息发送失败
  delivery_failed_meaning: 这条消息不会再重试。请排除原因后运行 yurebot outbox retry。
  delivery_ok: ✅ yurebot：发往 {name} 的消息没有再失败
  delivery_ok_meaning: 可运行 yurebot test 确认能否送达，用 yurebot outbox 查看未送达的消息。
  reload_failed: ⚠️ yurebot：无法重新加载 {name}
  reload_failed_meaning: 旧规则仍然有效，但重启可能失败。请修正文件，运行 yurebot check 后再重新加载。
  reload_ok: ✅ yurebot：已加载 {name}
  reload_ok_meaning: 新规则已生效。
  template_failed: ⚠️ yurebot：模板出错：{name}
  template_failed_meaning: 通知改用内置格式发送。请修正模板，运行 yurebot check 后再重新加载。
  template_ok: ✅ yurebot：已重新加载模板：{name}
  template_ok_meaning: 从下一条通知起使用。
  places_outdated: ⚠️ yurebot：地点表已过时
  places_outdated_meaning: 有关注的地点改按名称或所在地区匹配，准确度较低。请更新 yurebot。
  places_ok: ✅ yurebot：有关地点表的警告已清除
  places_ok_meaning: 重启或重新加载会清除此警告。如果关注地点的代码仍然缺失，会再次通知。
  site_unplaced: ⚠️ yurebot：{name} 中有无法确定位置的地点
  site_unplaced_meaning: 不会收到这些地点的通知，其他地点照常监视。请用 yurebot check 查看原因。
  sites_ok: ✅ yurebot：所有地点的位置均已确定
  sites_ok_meaning: 正在监视列表中的所有地点。
  rule_unserved: ⚠️ yurebot：没有信息源能提供规则 {name} 所需的信息
  rule_unserved_meaning: 此规则永远不会匹配。请添加信息源或修改规则。
  rule_served: ✅ yurebot：规则 {name} 的信息源问题已解决
  rule_served_meaning: 修改后的规则和信息源已生效。
  alerts_stopped: ⚠️ yurebot 目前无法发送任何地震或海啸信息。
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot 已恢复发送地震和海啸信息。
  alerts_resumed_meaning: ""
  keep_alive: yurebot：此消息不是警报，只是为了避免此连接因长期未使用而被停用。
  keep_alive_meaning: ""
  telegram_from_future: ⚠️ yurebot：来源 {name} 的电文时间在未来
  telegram_from_future_meaning: 已按到达顺序处理，不会遮蔽之后的电文。若持续发生，请检查本机时钟和来源的状态。
  telegram_times_ok: ✅ yurebot：已解除关于来源 {name} 时间的警告
  telegram_times_ok_meaning: 再次发生时会通知您。
  record_unreadable: "⚠️ yurebot: 数据库中有无法读取的记录"
  record_unreadable_meaning: 其余部分照常运行。该地震的通知可能重复或缺失。请检查磁盘，然后重新加载。
  records_ok: "✅ yurebot: 已解除有关无法读取记录的警告"
  records_ok_meaning: 如再次发生会通知您。
  output_stalled: ⚠️ yurebot：无法写入 {name}
  output_stalled_meaning: 输出的行正在被丢弃：stderr 上是日志，stdout 上是发往控制台的通知。其他通知照常发送。请检查接收输出的程序或磁盘。
  output_ok: ✅ yurebot：已能重新写入 {name}
  output_ok_meaning: 被丢弃的行无法找回。

supply:
  sentence: "{kind}的信息源：{sources}"
  seconds: 数秒之内
  minute: 约晚1分钟
  as_sent: 发出后立即
  warnings_only: 仅限警报，没有预报
  no_forecasts: 仅限注意报及以上

advice:
  weak_eew: 紧急地震速报只列出预计震度4或长周期地震动1级及以上的地区，更弱的摇晃只能从震后的观测信息得知。
  no_tsunami: "{areas}临海，但不在此处海啸规则的范围内。"
  no_source: 没有信息源提供这类信息（{kind}）。日本气象厅的订阅源没有紧急地震速报，转发服务没有长周期地震动等级，实时震度只有 dmdata 提供。
  inland: "{areas}不临任何海啸预报区，因此不可能匹配海啸信息。"
  coast_only: 海啸预报区没有震度，因此不可能匹配有关摇晃的信息。
  realtime_only: "{areas}只提供实时震度，因此不可能匹配地震信息。"
  station_class: 只有部分观测点测量长周期地震动，指定市区町村或地区更稳妥。
  left_inland: 以下地点不临海，不列入海啸通知：{areas}

# ---- How often a rule would have fired ----

backtest:
  yearly: "{first}至{last}年的观测中每年约{yearly}次（最少的一年{least}次，最多的一年{most}次）。这是过去的记录，不是预测。"
  rare: "{first}至{last}年的观测中十年共{total}次。这是过去的记录，不是预测。"
  cannot: 过去的记录只有震度和震级，无法统计此规则。
