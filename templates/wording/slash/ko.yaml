# The Discord bot's commands, in Korean. Model-translated.
slash:
  describe:
    alerts: 이 서버의 지진 알림을 설정합니다
    add: 이 채널에 알림 규칙을 추가합니다
    list: 이 서버의 알림 규칙을 표시합니다
    remove: 알림 규칙을 삭제합니다
    test: 이 채널에 테스트 알림을 보냅니다
    latest: 최근 지진을 표시합니다
    status: 정보원의 상태를 표시합니다
    area: 도도부현, 지역 또는 시구정촌 (생략하면 일본 전국)
    min_intensity: 이 진도 이상일 때 알림
    min_long_period: 이 장주기 지진동 계급 이상일 때 알림
    nankai: 난카이 해곡 지진 정보의 종류
    min_tsunami: 이 단계 이상의 지진해일 정보일 때 알림
    kind: 이 종류의 정보만 알림
    warning: 긴급 지진 속보가 경보일 때만 알림
    role: 멘션할 역할
    language: 알림의 언어
    swarms: 여진과 군발 지진의 처리(생략하면 모음)
    rule: 삭제할 규칙
    pause: 이 채널의 알림을 일시 중지합니다
    resume: 이 채널의 알림을 다시 시작합니다
    panel: 멤버가 멘션을 받을 도도부현을 고르는 패널을 게시합니다
    members: 패널에서 해당 도도부현을 고른 멤버를 멘션합니다
  language: 한국어
  swarms:
    fold: 하나로 모으기
    each: 한 번씩 알리기
  added: "{number}번 규칙을 추가했습니다. {channel}에 다음 정보를 올립니다."
  already: 이 채널에는 같은 규칙({number}번)이 이미 있습니다.
  mentions: "{role} 역할을 멘션합니다."
  removed: "{number}번 규칙을 삭제했습니다."
  no_such_rule: 이 서버에는 그런 규칙이 없습니다. /alerts list로 확인할 수 있습니다.
  no_rules: 이 서버에는 아직 규칙이 없습니다. /alerts add로 추가할 수 있습니다.
  too_many: 규칙은 서버당 {count}개까지입니다. /alerts remove로 하나를 삭제하세요.
  server_only: 이 명령어는 서버 안에서 사용하세요.
  server_not_allowed: 이 서버에서는 이 봇을 사용할 수 없습니다.
  kind_not_allowed: 이 봇은 이 종류의 정보({kind})를 보낼 수 없습니다.
  bad_area: ‘{area}’에 해당하는 장소를 한 곳으로 정할 수 없습니다. 입력할 때 나오는 후보 중에서 고르세요.
  candidates: "후보: {names}"
  bad_rule: "{option} 옵션은 그 종류의 정보에 쓸 수 없습니다."
  missing_permissions: "이 채널에서 봇에 다음 권한이 없습니다: {names}"
  permissions:
    view_channel: 채널 보기
    send_messages: 메시지 보내기
    send_messages_in_threads: 스레드에서 메시지 보내기
    embed_links: 링크 첨부
    attach_files: 파일 첨부
    mention_everyone: "@everyone, @here, 모든 역할 멘션하기"
  may_not_ping: 직접 멘션할 수 없는 역할은 봇도 대신 멘션하지 않습니다.
  test_sent: 테스트 알림을 보내고 있습니다.
  failed: 처리하지 못했습니다. 잠시 후 다시 시도하세요.
  no_earthquakes: 기록된 지진이 없습니다.
  source_up: "✅ {name}: 수신 중 (마지막 응답 {span} 전)"
  source_ready: "✅ {name}: 대기 중"
  source_down: "⚠️ {name}: 수신되지 않음"
  last_telegram: "마지막 전문: {span} 전"
  no_telegram: 아직 받은 전문이 없습니다.
  members: 멤버는 자신이 고른 도도부현이 조건을 충족하면 멘션됩니다. 패널은 /alerts panel 로 게시합니다.
  paused: 이 채널의 알림을 일시 중지했습니다. 이미 게시된 정보의 취소와 해제는 전달됩니다. /alerts resume 으로 다시 시작합니다.
  resumed: 이 채널의 알림을 다시 시작했습니다.
  is_paused: (일시 중지됨)
  no_rules_here: 이 채널에는 규칙이 없습니다. /alerts list 로 확인하세요.
