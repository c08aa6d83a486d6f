# Japanese wording. Place names and JMA's comments come from the telegram itself.
script: japanese
source: 気象庁
issued: 気象庁 {time} 発表
via: "{relay} 経由"
relays: {p2pquake: P2P地震情報, wolfx: Wolfx Project}
serial: 第{number}報
final: " 最終報"
follow_up: " 続報"
corrected: " 訂正"
withdrawn_part: 「{title}」は取り消されました。ここには残りの情報だけを示しています。
replaced: ↓ この{kind}は、続報（気象庁 {time} 発表）に更新されました
as_of: （{time} 時点）{text}
station: "{name}"
class: 階級{value}

label:
  cancel: 【取消】
  lifted: 【解除】
  lowered: 【切り替え】
  revised: 【下方修正】
  revision: 【修正】
  drill: 【訓練】
  line_test: 【試験】
  test: 【テスト・実際の地震ではありません】
  demo: 【デモ・架空の地震】
  replay: 【リプレイ・過去の情報】
  late: 【遅延・{span}前の情報】

list:
  bar: ｜
  space: " "
  gap: "　"
  comma: 、
  pair: "{name}：{value}"
  lead: "{name} "
  and: " "
  more: "{names} ほか{count}か所"
  rest: ほか{count}か所
  weaker: ほか{count}地域でこれより弱い揺れ

time:
  months: 1 2 3 4 5 6 7 8 9 10 11 12
  minute: "{year}年{month}月{day}日 {hour}:{minute}"
  second: "{year}年{month}月{day}日 {hour}:{minute}:{second}"
  day: "{day}日 {hour}:{minute}"
  clock_second: "{hour}:{minute}:{second}"
  clock: "{hour}:{minute}"
  days: "{count}日"
  hours: "{count}時間"
  minutes: "{count}分"
  seconds: "{count}秒"

kinds:
  eew: 緊急地震速報
  earthquake: 地震情報
  nankai: 南海トラフ地震情報
  tsunami: 津波情報
  realtime: リアルタイム震度
  notice: お知らせ

types:
  VXSE51: 震度速報
  VXSE52: 震源に関する情報
  VXSE53: 震源・震度に関する情報
  VXSE61: 震源要素更新のお知らせ
  VXSE62: 長周期地震動に関する観測情報
  VTSE41: 津波警報・注意報・予報
  VTSE51: 津波情報
  VTSE52: 沖合の津波観測に関する情報
  VZSE40: 地震・津波に関するお知らせ
  VXSE56: 地震の活動状況等に関する情報
  VXSE60: 地震回数に関する情報

intensities: {5-: 5弱, 5+: 5強, 6-: 6弱, 6+: 6強}

heading:
  watched: 登録地域
  strongest: 揺れの強い地域
  warned: 警報の対象地域
  arrival: 強い揺れの到達
  hypocentre: 震源
  place: 場所
  forecast: 各地の予想震度
  observed: 各地の震度
  cities: "{value}の市区町村"
  unreported: 震度5弱以上と推定される未入電の市区町村
  long_period: 長周期地震動
  comment: 気象庁より
  advice: 気象庁からの呼びかけ
  coasts: 対象の沿岸
  watched_coasts: 登録地域の沿岸
  all_coasts: 全国の発表状況
  other_coasts: ほかの沿岸
  waves: 観測された津波
  offshore: 沖合の観測
  estimates: 沖合の観測から推定される沿岸の津波
  tides: 満潮時刻・到達予想時刻
  dated: "{title}　{time} 時点"
  summary: 見出し
  body: 本文
  next: 今後の発表
  counts: 地震回数
  digest: 主な地震（登録地域の震度）
  digest_everywhere: 主な地震（最大震度）
  digest_tsunami: この期間の津波警報・注意報

shaking:
  observed: 震度{value}
  forecast: 予想震度{value}
  forecast_or_more: 予想震度{value}程度以上
  range: 予想震度{lower}〜{upper}
  estimated: 震度5弱以上と推定（未入電）
  or_more: "{value}以上（推定）"
  or_about_more: "{value}程度以上"
  top: 最大震度{value}
  top_forecast: 予想最大震度{value}
  long_period: 長周期階級{value}
  regional: （地域の値）
  judged_by: （{region}の値）

change:
  warned: "{names}に警報"
  also_warned: 警報に追加：{names}
  sites_met: 該当に追加：{names}
  intensity: 震度
  forecast: 予想震度
  class: 長周期階級
  moved: "{what}{old}→{new}"
  reached: 新たに{what}{new}
  gone: "{what}{old}→発表なし"
  magnitude: M{old}→{new}
  giant: 規模をM8超に更新
  tsunami_warnings: 津波警報等 発表中
  part_cancelled: "{title}は取消"
  coast_added: "{new}に追加：{names}"
  grade: "{names} {old}→{new}"
  height: "{names} {old}→{new}"
  grades: {major: 大津波警報, warning: 警報, advisory: 注意報, none: 解除}

site:
  strongest: （{name}）
  coast: （{name}）
  matched: ◀ 通知条件に該当

quake:
  title:
    flash: 震度速報
    later_flash: 震度速報
    report: 地震情報
    long_period: 地震情報（長周期地震動）
    distant: 遠地地震に関する情報
    eruption: 海外の火山噴火に関する情報
  giant: M8を超える巨大地震
  magnitude_unknown: M不明
  depth: 深さ{km}km
  very_shallow: ごく浅い
  very_deep: 深さ700km以上
  occurred: "{time}ごろ発生"
  detected: "{time} に検知"
  assumed_epicentre: "{name}（震源は未確定）"
  assumed: 観測された揺れだけに基づく情報です。震源と規模は分かっていません。
  single_station: 1つの観測点だけによる推定で、精度は高くありません。
  earlier: "{hypocentre}（前の情報の震源）"
  agency: 震源は{name}による
  locating: 震源は調査中
  not_observed: 震度1以上の観測なし
  not_listed: 今のところ震度の発表なし
  refined: 震源と規模が精査され、更新されました。
  eruption: 海外で大規模な噴火が発生しました。

eew:
  warning: 🚨 緊急地震速報（警報）
  forecast: 緊急地震速報（予報）
  take_cover: 強い揺れに警戒。頭を守り、身の安全を確保してください。
  warned: 警報
  arrived: すでに到達と推測
  arrives: "{time}ごろ到達"
  no_longer: 登録地域は震度4以上の予想から外れました
  not_listed: 登録地域の予想震度は発表されていません
  no_intensity: 震度の予想は発表されていません。
  level_method: 地域ごとの予想は発表されていません。揺れを検知した観測点が{name}にあるとみられるため、お知らせしています。
  intensity: 震度{value}
  class: 階級{value}
  caution: ／予想には震度1階級程度の誤差や誤報がありえます

realtime:
  title: リアルタイム震度
  bedrock: 工学的基盤面での値です。地表の揺れは、ふつうこれより大きくなります。

tsunami:
  title:
    major: 🟪🚨 大津波警報
    warning: 🟥 津波警報
    advisory: 🟨 津波注意報
    forecast: 津波予報（若干の海面変動）
    none: 津波警報・注意報なし
    lifted: 津波警報・注意報は解除されました
    unknown: 津波情報（種別不明）
  grade: {major: 大津波警報, warning: 津波警報, advisory: 津波注意報, forecast: 若干の海面変動, none: 解除, unknown: 種別不明}
  urge:
    major: 今すぐ高台へ避難！
    warning: 今すぐ高台へ避難！
    advisory: 海から離れて
  advice:
    major: 巨大な津波が来ます。海や川の近くにいる人は、今すぐ高台や避難ビルへ逃げてください。解除まで戻らないでください。
    warning: 津波が来ます。海や川の近くにいる人は、今すぐ高台や避難ビルへ逃げてください。解除まで戻らないでください。
    advisory: 海の中や海岸は危険です。すぐに海から上がり、解除まで海岸に近づかないでください。
    forecast: 対象の沿岸に津波警報・注意報は出ていません。若干の海面変動が続くことがあります。
    none: 対象の沿岸に、発表中の津波警報・注意報はありません。海面変動がしばらく続くことがあります。
    unknown: 警報・注意報の種別を読み取れません。気象庁の発表を確かめてください。
  valid_until: 津波予報の有効期限は {time} です。
  observed: 観測 {height}
  estimated: 推定 {height}
  high_tide: 満潮 {time}
  elsewhere: ほかの沿岸では、警報・注意報が続いています。
  expected: 予想高さ {height}
  expected_most: 予想高さ 最大{height}
  arrives: "{time}ごろ到達予想"
  height: {metres: "{metres}m", over: "{metres}m超", under: "{metres}m未満", or_more: "{metres}m以上"}
  # JMA's own terms need no translation.
  terms:
    巨大: 巨大
    高い: 高い
    上昇中: 上昇中
    観測中: 観測中
    推定中: 推定中
    微弱: 微弱
    欠測: 欠測
    ただちに津波来襲と予測: ただちに津波来襲と予測
    津波到達中と推測: 津波到達中と推測
    既に津波到達と推測: 既に津波到達と推測
    早いところでは既に津波到達と推定: 早いところでは既に津波到達と推定
    第１波の到達を確認: 第１波の到達を確認

nankai:
  title:
    under_analysis: 南海トラフ地震臨時情報（調査中）
    megathrust_alert: 🚨 南海トラフ地震臨時情報（巨大地震警戒）
    megathrust_attention: ⚠️ 南海トラフ地震臨時情報（巨大地震注意）
    analysis_complete: 南海トラフ地震臨時情報（調査終了）
    regular_commentary: "{title}（定例）"
    extra_commentary: "{title}"
    subsequent_earthquake: ⚠️ 北海道・三陸沖後発地震注意情報
    unknown: "{title}"
  meaning:
    under_analysis: 南海トラフ地震との関連を気象庁が調べています。状況に応じて避難の準備を始め、続報を待ってください。
    megathrust_alert: 巨大地震の可能性がふだんより高まっています。備えを確かめ、すぐ逃げられるようにしてください。津波からの避難が間に合わない地域の方は、自治体の呼びかけに従って1週間の事前避難をしてください。
    megathrust_attention: 大きな地震の可能性がふだんより高まっています。事前の避難は求められていません。ふだんの生活を続けながら、備えを確かめ、すぐ逃げられるようにしてください。
    analysis_complete: 調査の結果、「巨大地震警戒」「巨大地震注意」のどちらにも当たりませんでした。大きな地震の可能性がなくなったわけではありません。
    regular_commentary: 定例の評価結果です。
    extra_commentary: 臨時情報のあとの状況についての解説です。
    subsequent_earthquake: 北海道から三陸の沖で、大きな地震の可能性がふだんより高まっています。事前の避難は求められていません。1週間ほど、備えを確かめ、すぐ逃げられるようにしてください。
    unknown: 南海トラフ地震に関する情報です。本文を確かめてください。

notice:
  VZSE40: ""
  VXSE56: ""
  VXSE60: ""
  count: "{start}〜{end}：{all}回"
  felt: （うち震度1以上 {felt}回）

cancel:
  title: "{subject}は取り消されました"
  meaning: 先ほどの情報は、気象庁により取り消されました。
  about: 対象：{time}ごろの地震
  withdrawn: この情報は取り消されました。

swarm:
  title: 地震のまとめ
  count: "{region} {count}回"
  strongest: うち最大 {value}
  period: "{start}〜{end}"
  lead: 地震が続いているため、まとめてお知らせしています。個別にお知らせした地震は含みません。震度5弱以上の地震は、必ず個別にお知らせします。
  heading_strongest: このうち最も強い地震
  heading_latest: 最近の地震
  none: "{start}からの分はなくなりました"
  why_none: まとめていた地震は、取り消されたか、条件を満たさなくなったか、個別にお知らせしました。
  explained: 同じ地域で地震が続くと、6時間で4回目からは1つのまとめに入ります。震度5弱以上は必ず個別に通知します。

digest:
  title: {1: この1日の地震, 7: この1週間の地震}
  longer: この{days}日間の地震
  count: 登録地域で{count}回
  count_everywhere: 全国で{count}回
  none_everywhere: 全国で震度1以上の地震はありませんでした
  covers: 対象：{areas}
  tsunami: "{grade}あり"
  none: 登録地域で震度1以上の地震はありませんでした
  period: "{start} 〜 {end}"
  alive: yurebot は動作しています。
  deaf: 情報源 {names} から受信できていません。この集計は不完全かもしれません。
  rest: ほか{count}回
  source: 出典：気象庁

rule:
  everywhere: 全国
  sentence: "{kind}：{conditions}"
  in_areas: "{areas}で"
  and: かつ
  kinds: ・
  any: すべて
  felt: 震度1以上
  eew_listed: 震度4以上または長周期階級1以上の予想
  intensity: 震度{value}以上
  long_period: 長周期地震動階級{value}以上
  magnitude: M{value}以上
  warning: 警報の対象
  tsunami: "{grade}以上"
  nankai:
    under_analysis: 調査中
    megathrust_alert: 巨大地震警戒
    megathrust_attention: 巨大地震注意
    analysis_complete: 調査終了
    regular_commentary: 定例解説
    extra_commentary: 臨時解説
    subsequent_earthquake: 北海道・三陸沖後発地震注意情報
  outcome: 緊急地震速報のあとには、実際の震度もお知らせします。
  implied_tsunami: "{chats} には津波のルールがないため、同じ場所の津波警報・大津波警報もお知らせします。"
  drills: 訓練・試験の電文も、ラベルを付けてお知らせします。
