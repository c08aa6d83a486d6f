# Japanese wording. Place names and JMA's comments come from the telegram itself.
script: japanese

# ---- Messages ----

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

# ---- How `yurebot check` and /alerts put a rule into words ----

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

# ---- The first line of a message ----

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

# ---- The list of sites ----

sites:
  matched: 該当{count}か所
  group: "{value}　{count}か所"
  unknown: 震度不明
  unknown_why: 周辺は強く揺れていますが、観測値が届いていません。安全とは限りません。
  others: このほかの{count}か所は、通知の条件に達していません。
  heading_others: 条件に達していない地点
  inland: "{value}（海に面していない）"
  inland_advice: "{names}は海に面していませんが、津波は川をさかのぼります。海岸や川に近づかないでください。浸水が想定されている場所では、自治体の指示に従ってください。"
  link: 全地点の一覧（CSV）
  nothing: 発表なし
  yes: 該当
  maybe: 要確認
  column:
    name: 名称
    matched: 通知条件
    value: 震度・津波
    long_period: 長周期地震動階級
    basis: 判定に使った地域・沿岸
    city: 市区町村

# ---- What is in force ----

state:
  alarm: 警戒中
  clear: 警戒なし
  drill: 訓練中

# ---- The text on maps ----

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

# ---- The made-up epicentre of a test ----

epicentres: {架空の震源: 架空の震源}

# ---- The Discord bot's commands ----

slash:
  describe:
    alerts: このサーバーの地震通知を設定します
    add: このチャンネルに通知ルールを追加します
    list: このサーバーの通知ルールを表示します
    remove: 通知ルールを削除します
    test: このチャンネルにテスト通知を送ります
    latest: 最近の地震を表示します
    status: 情報源の状態を表示します
    area: 都道府県・地域・市区町村（省略すると全国）
    min_intensity: この震度以上で通知
    min_long_period: この長周期地震動階級以上で通知
    nankai: 南海トラフ地震情報の種類
    min_tsunami: この段階以上の津波情報で通知
    kind: 情報の種類をひとつに絞る
    warning: 緊急地震速報（警報）のときだけ通知
    role: メンションするロール
    language: 通知の言語
    swarms: 群発地震・余震の扱い（省略するとまとめる）
    rule: 削除するルール
    pause: このチャンネルの通知を一時停止します
    resume: このチャンネルの通知を再開します
    panel: メンバーがメンションを受ける都道府県を選べるパネルを投稿します
    members: パネルでその都道府県を選んだメンバーにメンションします
  language: 日本語
  swarms:
    fold: まとめる
    each: 1回ずつ通知
  added: ルール {number} を追加しました。{channel} に次の情報を投稿します。
  already: 同じルール（{number}）がすでにあります。
  mentions: "{role} にメンションします。"
  removed: ルール {number} を削除しました。
  no_such_rule: そのルールはこのサーバーにありません。/alerts list で確かめられます。
  no_rules: このサーバーにはルールがありません。/alerts add で追加できます。
  too_many: 1サーバーのルールは{count}件までです。/alerts remove で削除してください。
  server_only: このコマンドはサーバー内で使ってください。
  server_not_allowed: このボットは、このサーバーでは利用できません。
  kind_not_allowed: このボットでは{kind}を配信できません。
  bad_area: 「{area}」を1か所に特定できません。入力中に表示される候補から選んでください。
  candidates: 候補：{names}
  bad_rule: その条件は、選んだ情報の種類には使えません（{option}）。
  missing_permissions: このチャンネルでボットに次の権限がありません：{names}
  permissions:
    view_channel: チャンネルを見る
    send_messages: メッセージを送信
    send_messages_in_threads: スレッドでメッセージを送信
    embed_links: 埋め込みリンク
    attach_files: ファイルを添付
    mention_everyone: "@everyone、@here、全てのロールにメンション"
  may_not_ping: あなたがメンションできないロールは指定できません。
  test_sent: テスト通知を送ります。
  failed: 処理できませんでした。少し待ってからもう一度お試しください。
  no_earthquakes: 記録されている地震はありません。
  source_up: ✅ {name}：受信中（最後の応答は{span}前）
  source_ready: ✅ {name}：待機中
  source_down: ⚠️ {name}：受信できていません
  last_telegram: 最後の電文：{span}前
  no_telegram: まだ電文を受信していません。
  members: メンバーは、自分で選んだ都道府県が条件を満たしたときにメンションされます。選ぶためのパネルは /alerts panel で投稿できます。
  paused: このチャンネルの通知を一時停止しました。投稿済みの情報の取消や解除は届きます。再開は /alerts resume です。
  resumed: このチャンネルの通知を再開しました。
  is_paused: （一時停止中）
  no_rules_here: このチャンネルにはルールがありません。/alerts list で確認できます。

# ---- The members' panel ----

panel:
  invitation: 地震のときにメンションを受けたい都道府県を選んでください。選び直すと、そのメニューの前の選択は置き換わります。🌐 で今の設定を確認できます。
  needs_rule: メンションするには、管理者が /alerts add で members:True のルールを追加する必要があります。
  menu: "{first}〜{last}"
  show: 自分の設定
  stop: すべて解除
  now: メンションを受ける都道府県：{names}
  none: メンションを受ける都道府県はありません。
  dropped: 解除しました：{names}
  bad_choice: メニューにない選択のため、何も変更していません。
  busy: 混み合っているため、変更していません。数分後にもう一度お試しください。
  needs_permission: パネルには、ボットに「ロールの管理」権限が必要です。サーバーの管理者が、サーバー設定 → ロール でボットのロールに許可してください。
  too_many_roles: サーバーのロールが上限の250個に達しています。管理者に、不要なロールの削除を依頼してください。
  has_permissions: "{role} に権限が付けられたため、ボットは付け外しをしません。管理者が権限を外すか、ロールを削除すると使えます。"
  too_high: "{role} がボットのロールより上にあります。管理者が、サーバー設定 → ロール で下に移動してください。"

# ---- What yurebot says to its operator ----

system:
  source_down: ⚠️ yurebot：情報源 {name} から{span}受信できていません
  source_down_meaning: この情報源からの地震情報は届きません。再接続を続けています。ネットワークと提供元の状況を確認してください。
  source_back: ✅ yurebot：情報源 {name} が復旧しました
  source_back_meaning: 受信を再開しました。
  source_down_in_part: ⚠️ yurebot：情報源 {name} の一部を受信できていません
  source_down_in_part_meaning: 一部の地震情報が届かないおそれがあります。ほかは受信を続けています。示された原因を確認してください。
  source_back_in_part: ✅ yurebot：情報源 {name} の一部の障害が解消しました
  source_back_in_part_meaning: 受信を再開しました。
  database_failing: ⚠️ yurebot：データベース（{name}）を読み書きできません
  database_failing_meaning: この間、通知は送られません。ディスクの空きを作るかサーバーを復旧すると、自動で再開します。ファイルの破損や消失には復元が必要です。
  database_back: ✅ yurebot：データベース（{name}）が復旧しました
  database_back_meaning: 届かなかった情報のうち、新しいものを送ります。
  disk_low: ⚠️ yurebot：データベースのディスクの空きが少なくなっています
  disk_low_meaning: 通知はまだ届いていますが、空きがなくなると止まります。空きを作ってください。
  disk_ok: ✅ yurebot：ディスクの空きが回復しました
  disk_ok_meaning: 100 MB以上の空きがあります。
  clock_wrong: ⚠️ yurebot：ホストの時計がずれています
  clock_wrong_meaning: 通知は続けますが、静かな時間帯、定期のまとめ、Webhook の署名はこの時計に従います。時刻を合わせ、NTP を有効にしてください。
  clock_ok: ✅ yurebot：ホストの時計のずれが解消しました
  clock_ok_meaning: 情報源の時計との差は30秒以内です。
  destination_disabled: ⚠️ yurebot：送信先 {name} を停止しました
  destination_disabled_meaning: この送信先に通知は届きません。設定を直してから、再読み込みするか yurebot outbox retry を実行してください。
  destination_enabled: ✅ yurebot：送信先 {name} の停止を解除しました
  destination_enabled_meaning: 次の通知から送信を試みます。届くかどうかは yurebot test で確認できます。
  destination_stuck: ⚠️ yurebot：送信先 {name} への通知が滞っています
  destination_stuck_meaning: 通知または取消が送信待ちのままです。再送を続けています。受信側とネットワークを確認してください。待機中のものは yurebot outbox で確認できます。
  destination_unstuck: ✅ yurebot：送信先 {name} の送信待ちがなくなりました
  destination_unstuck_meaning: 各通知は届いたか、送信を打ち切りました。届かなかったものは yurebot outbox で確認できます。
  delivery_failed: ⚠️ yurebot：送信先 {name} への通知に失敗しました
  delivery_failed_meaning: この通知は再送されません。原因を直してから yurebot outbox retry を実行してください。
  delivery_ok: ✅ yurebot：送信先 {name} への新たな失敗はありません
  delivery_ok_meaning: 届くかどうかは yurebot test で、届かなかったものは yurebot outbox で確認できます。
  reload_failed: ⚠️ yurebot：{name} を再読み込みできませんでした
  reload_failed_meaning: 以前のルールで動いています。このままでは再起動に失敗するおそれがあります。ファイルを直し、yurebot check で確認してから再読み込みしてください。
  reload_ok: ✅ yurebot：{name} を読み込みました
  reload_ok_meaning: 新しいルールで動いています。
  template_failed: ⚠️ yurebot：テンプレートでエラーが起きました：{name}
  template_failed_meaning: 代わりに標準の形式で通知しています。テンプレートを直し、yurebot check で確認してから再読み込みしてください。
  template_ok: ✅ yurebot：テンプレートを読み込み直しました：{name}
  template_ok_meaning: 次の通知から使います。
  places_outdated: ⚠️ yurebot：地点の一覧が古くなっています
  places_outdated_meaning: 監視している地点を名前や地域で照合しているため、正確さが下がります。yurebot を更新してください。
  places_ok: ✅ yurebot：地点の一覧の警告を解除しました
  places_ok_meaning: 再起動または再読み込みのためです。監視している地点のコードがまだ一覧になければ、改めてお知らせします。
  site_unplaced: ⚠️ yurebot：{name} に、場所を特定できない地点があります
  site_unplaced_meaning: その地点の通知は届きません。ほかの地点は監視しています。yurebot check で原因を確かめてください。
  sites_ok: ✅ yurebot：すべての地点の場所を特定できました
  sites_ok_meaning: 一覧のすべての地点を監視しています。
  rule_unserved: ⚠️ yurebot：ルール {name} に必要な情報を受信できる情報源がありません
  rule_unserved_meaning: このルールの通知は届きません。情報源を追加するか、ルールを変更してください。
  rule_served: ✅ yurebot：ルール {name} の情報源の問題は解消しました
  rule_served_meaning: 変更後のルールと情報源で動いています。
  alerts_stopped: ⚠️ yurebot は現在、地震や津波の情報をお知らせできません。
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot は、地震や津波の情報のお知らせを再開しました。
  alerts_resumed_meaning: ""
  keep_alive: yurebot：この通知先が未使用で停止されないように投稿しています（地震の情報ではありません）。
  keep_alive_meaning: ""
  telegram_from_future: ⚠️ yurebot：情報源 {name} の電文の時刻が未来になっています
  telegram_from_future_meaning: 届いた順に扱うので、あとの電文が隠れることはありません。続くときは、このマシンの時計と情報源の状況を確かめてください。
  telegram_times_ok: ✅ yurebot：情報源 {name} の時刻の警告を解除しました
  telegram_times_ok_meaning: 再び起きればお知らせします。
  record_unreadable: "⚠️ yurebot: データベースに読み取れない記録があります"
  record_unreadable_meaning: その記録を除いて動作を続けています。その地震の通知が重複したり、続報が届かなかったりするおそれがあります。ディスクを確認し、設定を再読み込みしてください。
  records_ok: "✅ yurebot: 読み取れない記録についての警告を解除しました"
  records_ok_meaning: 再び起きたときはお知らせします。
  output_stalled: ⚠️ yurebot：{name} に書き込めません
  output_stalled_meaning: stderr ではログが、stdout ではコンソール宛ての通知が失われています。ほかの通知は続けています。出力先のプログラムやディスクを確認してください。
  output_ok: ✅ yurebot：{name} への書き込みが回復しました
  output_ok_meaning: 失われた行は戻りません。

supply:
  sentence: "{kind}の情報源：{sources}"
  seconds: 数秒以内
  minute: 約1分遅れ
  as_sent: 送信され次第
  warnings_only: 警報のみ。予報は届きません
  no_forecasts: 注意報以上のみ

advice:
  weak_eew: 緊急地震速報に地域が載るのは震度4（長周期階級1）からです。それより弱い揺れは、地震のあとの情報でお知らせします。
  no_tsunami: "{areas}は海に面していますが、ここの津波のルールの対象に入っていません。"
  no_source: "{kind}を受信できる情報源がないため、この種類の情報は届きません。"
  inland: "{areas}は津波予報区に面していないため、津波の情報には一致しません。"
  coast_only: 津波予報区には震度がないため、揺れの情報には一致しません。
  realtime_only: "{areas}はリアルタイム震度だけの観測点で、地震情報には載りません。"
  station_class: 長周期地震動を観測するのは一部の観測点だけです。市区町村や地域の指定をおすすめします。
  left_inland: 海に面していないため、津波の対象から外します：{areas}

# ---- How often a rule would have fired ----

backtest:
  yearly: "{first}〜{last}年の観測では年に約{yearly}回（少ない年で{least}回、多い年で{most}回）。過去の実績で、予測ではありません。"
  rare: "{first}〜{last}年の観測では10年間で{total}回。過去の実績で、予測ではありません。"
  cannot: 過去の記録は震度とマグニチュードだけのため、このルールの回数は数えられません。
