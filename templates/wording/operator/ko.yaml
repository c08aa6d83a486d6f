# What yurebot says to its operator, in Korean. Model-translated.
system:
  source_down: "⚠️ yurebot: 정보원 {name}에서 {span} 동안 수신하지 못했습니다"
  source_down_meaning: 이 정보원의 알림은 오지 않습니다. 계속 재시도하고 있으니 네트워크와 해당 서비스의 상태를 확인하세요.
  source_back: "✅ yurebot: 정보원 {name} 복구"
  source_back_meaning: 전문을 다시 수신하고 있습니다.
  source_down_in_part: "⚠️ yurebot: 정보원 {name}의 일부에 장애가 있습니다"
  source_down_in_part_meaning: 일부 전문을 놓칠 수 있으며 나머지는 계속 수신합니다. 계속 재시도하고 있으니 표시된 원인을 확인하세요.
  source_back_in_part: "✅ yurebot: 정보원 {name}의 일부 장애가 해소되었습니다"
  source_back_in_part_meaning: 해당 전문을 다시 수신하고 있습니다.
  database_failing: "⚠️ yurebot: 데이터베이스({name})를 읽거나 쓸 수 없습니다"
  database_failing_meaning: 그동안 알림은 나가지 않습니다. 디스크 공간을 확보하거나 서버를 복구하면 자동으로 재개됩니다. 손상되거나 사라진 파일은 복원해야 합니다.
  database_back: "✅ yurebot: 데이터베이스({name})가 복구되었습니다"
  database_back_meaning: 놓친 정보 가운데 아직 오래되지 않은 것을 보내고 있습니다.
  disk_low: "⚠️ yurebot: 데이터베이스의 디스크가 거의 찼습니다"
  disk_low_meaning: 아직 놓친 알림은 없지만 디스크가 가득 차면 알림이 멈춥니다. 공간을 확보하세요.
  disk_ok: "✅ yurebot: 데이터베이스의 디스크에 여유가 생겼습니다"
  disk_ok_meaning: 100 MB 이상 남아 있습니다.
  clock_wrong: "⚠️ yurebot: 호스트의 시계가 맞지 않습니다"
  clock_wrong_meaning: 알림은 계속 나가지만 방해 금지 시간, 정기 요약, 웹훅 서명은 이 시계를 따릅니다. 시각을 맞추고 NTP를 켜세요.
  clock_ok: "✅ yurebot: 호스트의 시계가 다시 맞습니다"
  clock_ok_meaning: 정보원 시계와의 차이가 30초 이내입니다.
  destination_disabled: "⚠️ yurebot: 전송 대상 {name} 사용 중지"
  destination_disabled_meaning: 이 대상에는 알림이 가지 않습니다. 설정을 고친 뒤 다시 불러오거나 yurebot outbox retry를 실행하세요.
  destination_enabled: "✅ yurebot: 전송 대상 {name} 사용 재개"
  destination_enabled_meaning: 다음 알림부터 전송을 시도합니다. 잘 도착하는지는 yurebot test로 확인할 수 있습니다.
  destination_stuck: "⚠️ yurebot: {name}에 메시지가 전달되지 않고 있습니다"
  destination_stuck_meaning: 알림 또는 취소가 대기 중입니다. 계속 재시도하고 있으니 수신 측과 네트워크를 확인하세요. 대기 목록은 yurebot outbox로 볼 수 있습니다.
  destination_unstuck: "✅ yurebot: {name}에 보낼 대기 메시지가 없습니다"
  destination_unstuck_meaning: 모든 메시지가 전달되었거나 전송을 포기했습니다. 도착하지 않은 것은 yurebot outbox로 볼 수 있습니다.
  delivery_failed: "⚠️ yurebot: {name}에 메시지를 보내지 못했습니다"
  delivery_failed_meaning: 이 메시지는 다시 시도하지 않습니다. 원인을 고친 뒤 yurebot outbox retry를 실행하세요.
  delivery_ok: "✅ yurebot: {name}에 보낸 메시지가 더는 실패하지 않았습니다"
  delivery_ok_meaning: 잘 도착하는지는 yurebot test로, 도착하지 않은 것은 yurebot outbox로 확인할 수 있습니다.
  reload_failed: "⚠️ yurebot: {name} 파일을 다시 불러오지 못했습니다"
  reload_failed_meaning: 이전 규칙으로 작동 중이며 재시작은 실패할 수 있습니다. 파일을 고치고 yurebot check로 확인한 뒤 다시 불러오세요.
  reload_ok: "✅ yurebot: {name} 파일을 불러왔습니다"
  reload_ok_meaning: 새 규칙으로 작동하고 있습니다.
  template_failed: "⚠️ yurebot: 템플릿에서 오류가 났습니다: {name}"
  template_failed_meaning: 대신 기본 형식으로 알림을 보냅니다. 템플릿을 고치고 yurebot check로 확인한 뒤 다시 불러오세요.
  template_ok: "✅ yurebot: 템플릿을 다시 불러왔습니다: {name}"
  template_ok_meaning: 다음 알림부터 사용합니다.
  places_outdated: "⚠️ yurebot: 지점 목록이 오래되었습니다"
  places_outdated_meaning: 등록 지점을 이름이나 소속 지역으로 대조하고 있어 정확도가 떨어집니다. yurebot을 업데이트하세요.
  places_ok: "✅ yurebot: 지점 목록에 관한 경고를 해제했습니다"
  places_ok_meaning: 재시작하거나 다시 불러오면 해제됩니다. 등록 지점의 코드가 여전히 없으면 다시 알립니다.
  site_unplaced: "⚠️ yurebot: {name}에 위치를 알 수 없는 곳이 있습니다"
  site_unplaced_meaning: 그곳의 알림은 오지 않습니다. 다른 곳은 계속 감시합니다. yurebot check로 원인을 확인하세요.
  sites_ok: "✅ yurebot: 모든 곳의 위치를 확인했습니다"
  sites_ok_meaning: 목록의 모든 곳을 감시하고 있습니다.
  rule_unserved: "⚠️ yurebot: 규칙 {name}에 필요한 정보를 주는 정보원이 없습니다"
  rule_unserved_meaning: 이 규칙은 일치할 수 없습니다. 정보원을 추가하거나 규칙을 바꾸세요.
  rule_served: "✅ yurebot: 규칙 {name}의 정보원 문제가 해결되었습니다"
  rule_served_meaning: 바뀐 규칙과 정보원으로 동작하고 있습니다.
  alerts_stopped: ⚠️ yurebot은 현재 지진이나 지진해일 정보를 알릴 수 없습니다.
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot이 지진과 지진해일 정보 알림을 재개했습니다.
  alerts_resumed_meaning: ""
  keep_alive: "yurebot: 이 메시지는 경보가 아니며, 이 연결이 미사용으로 중지되지 않도록 보내는 것입니다."
  keep_alive_meaning: ""
  telegram_from_future: "⚠️ yurebot: 정보원 {name}의 전문 시각이 미래로 되어 있습니다"
  telegram_from_future_meaning: 도착한 순서로 처리하므로 이후 전문이 가려지지 않습니다. 계속되면 이 컴퓨터의 시계와 정보원 상태를 확인하세요.
  telegram_times_ok: "✅ yurebot: 정보원 {name}의 시각에 대한 경고를 해제했습니다"
  telegram_times_ok_meaning: 다시 생기면 알려 드립니다.
  record_unreadable: "⚠️ yurebot: 데이터베이스에 읽을 수 없는 기록이 있습니다"
  record_unreadable_meaning: 그 기록을 제외하고 계속 동작합니다. 해당 지진의 알림이 중복되거나 빠질 수 있습니다. 디스크를 확인한 뒤 설정을 다시 불러오십시오.
  records_ok: "✅ yurebot: 읽을 수 없는 기록에 대한 경고를 해제했습니다"
  records_ok_meaning: 다시 발생하면 알려 드립니다.
  output_stalled: "⚠️ yurebot: {name}에 쓸 수 없습니다"
  output_stalled_meaning: stderr에서는 로그가, stdout에서는 콘솔로 가는 알림이 버려지고 있습니다. 다른 알림은 계속됩니다. 출력을 받는 프로그램이나 디스크를 확인하세요.
  output_ok: "✅ yurebot: {name}에 다시 쓸 수 있습니다"
  output_ok_meaning: 버려진 줄은 복구되지 않습니다.

supply:
  sentence: "{kind}의 정보원: {sources}"
  seconds: 몇 초 이내
  minute: 약 1분 지연
  as_sent: 전송되는 즉시
  warnings_only: 경보만, 예보는 없음
  no_forecasts: 주의보 이상만

advice:
  weak_eew: 긴급 지진 속보에는 진도 4 또는 장주기 계급 1 이상인 지역만 나옵니다. 그보다 약한 흔들림은 지진 뒤의 관측 정보로만 알 수 있습니다.
  no_tsunami: "{areas}: 바다에 면해 있지만 이곳의 지진해일 규칙 대상에 들어 있지 않습니다."
  no_source: 이 종류({kind})를 제공하는 정보원이 없습니다. 일본 기상청 피드에는 긴급 지진 속보가, 중계 서비스에는 장주기 계급이 없고, 실시간 진도는 dmdata에만 있습니다.
  inland: "{areas}: 지진해일 예보구에 접해 있지 않아 지진해일 정보와는 일치할 수 없습니다."
  coast_only: 지진해일 예보구에는 진도가 없어 흔들림 정보와는 일치할 수 없습니다.
  realtime_only: "{areas}: 실시간 진도만 제공하는 관측점이어서 지진 정보와는 일치할 수 없습니다."
  station_class: 장주기 지진동은 일부 관측점에서만 측정합니다. 시구정촌이나 지역을 지정하는 편이 확실합니다.
  left_inland: "바다에 접해 있지 않아 지진해일 대상에서 뺍니다: {areas}"
