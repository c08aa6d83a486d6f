# Simplified Chinese. Model-translated, with JMA's own terms where they are known.
script: chinese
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
  all_coasts: 日本全国的发布情况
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
