# The Discord bot's commands, in Japanese.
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
