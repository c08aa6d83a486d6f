# The list of sites, in Korean. Model-translated.
sites:
  matched: 해당 {count}곳
  group: "{value}: {count}곳"
  unknown: 진도 불명
  unknown_why: 소속 지역은 조건에 해당하지만 관측값이 없습니다. 안전하다고 볼 수 없습니다.
  others: 그 밖의 {count}곳은 알림 조건에 미치지 않습니다.
  heading_others: 조건에 미치지 않는 곳
  inland: "{value} (해안 없음)"
  inland_advice: "{names}: 바다에 접해 있지 않지만 지진해일은 강을 거슬러 오릅니다. 해안과 강에 가까이 가지 마세요. 침수가 예상되는 곳에서는 지자체의 지시를 따르세요."
  link: 전체 목록 (CSV)
  nothing: 발표 없음
  yes: 해당
  maybe: 확인 필요
  column:
    name: 이름
    matched: 알림 조건
    value: 진도·지진해일
    long_period: 장주기 계급
    basis: 판정에 쓴 지역·연안
    city: 시구정촌
