# The members' panel, in Korean. Model-translated.
panel:
  invitation: 지진 때 멘션을 받을 도도부현을 고르세요. 다시 고르면 그 메뉴의 이전 선택을 대체합니다. 🌐 로 현재 설정을 볼 수 있습니다.
  needs_rule: 멘션하려면 관리자가 /alerts add 로 members:True 규칙을 추가해야 합니다.
  menu: "{first} ~ {last}"
  show: 내 설정
  stop: 모두 해제
  now: "멘션을 받는 도도부현: {names}"
  none: 멘션을 받는 도도부현이 없습니다.
  dropped: "해제했습니다: {names}"
  bad_choice: 메뉴에 없는 선택이라 아무것도 바꾸지 않았습니다.
  busy: 이용자가 많아 변경하지 못했습니다. 몇 분 뒤 다시 시도하세요.
  needs_permission: 패널을 쓰려면 봇에 "역할 관리하기" 권한이 필요합니다. 서버 관리자가 서버 설정 → 역할 에서 봇의 역할에 허용해 주세요.
  too_many_roles: 서버 역할이 상한인 250개에 도달했습니다. 관리자에게 삭제를 요청하세요.
  has_permissions: "{role} 에 권한이 부여되어 봇이 주거나 빼지 않습니다. 관리자가 권한을 없애거나 역할을 삭제하면 됩니다."
  too_high: "{role} 이(가) 봇의 역할보다 위에 있습니다. 관리자가 서버 설정 → 역할 에서 아래로 옮겨 주세요."
