# The Discord bot's commands, in simplified Chinese. Model-translated.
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
