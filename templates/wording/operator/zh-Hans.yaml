# What yurebot says to its operator, in simplified Chinese. Model-translated.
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
