# What yurebot says to its operator, in Japanese.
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
