# Korean. Model-translated, with JMA's own terms where they are known.
script: hangul
source: 일본 기상청
issued: 일본 기상청 {time} 발표
via: "{relay} 경유"
relays: {p2pquake: P2PQuake, wolfx: Wolfx Project}
serial: 제{number}보
final: " 최종보"
follow_up: " 후속 발표"
corrected: " 정정"
withdrawn_part: 일본 기상청이 ‘{title}’ 발표를 취소했습니다. 여기에는 남은 정보만 표시합니다.
in_japanese: "{title} (일본어 원문)"
remark: 일본 기상청이 덧붙인 내용으로, 정해진 번역이 없습니다.
as_of: "({time} 기준) {text}"
station: "{name} ({city})"
class: 계급 {value}

replaced: "↓ {kind}: 후속 발표(일본 기상청 {time})로 갱신되었습니다"

label:
  cancel: "[취소] "
  lifted: "[해제] "
  lowered: "[하향] "
  revised: "[하향 수정] "
  revision: "[수정] "
  drill: "[훈련] "
  line_test: "[훈련: 기상청 시험] "
  test: "[테스트: 실제 지진이 아닙니다] "
  demo: "[데모: 가상의 지진] "
  replay: "[재생: 지난 정보] "
  late: "[지연: {span} 전 발표] "

list:
  bar: " ｜ "
  space: " "
  gap: " · "
  comma: ", "
  pair: "{name}: {value}"
  lead: "{name} "
  and: ", "
  more: "{names} 외 {count}곳"
  rest: 그 외 {count}곳
  weaker: 그 외 {count}개 지역에서 이보다 약한 흔들림

time:
  months: 1 2 3 4 5 6 7 8 9 10 11 12
  minute: "{year}년 {month}월 {day}일 {hour}:{minute} JST"
  second: "{year}년 {month}월 {day}일 {hour}:{minute}:{second} JST"
  day: "{month}월 {day}일 {hour}:{minute}"
  clock_second: "{hour}:{minute}:{second}"
  clock: "{hour}:{minute} JST"
  days: "{count}일"
  hours: "{count}시간"
  minutes: "{count}분"
  seconds: "{count}초"

kinds:
  eew: 긴급 지진 속보
  earthquake: 지진 정보
  nankai: 난카이 해곡 지진 정보
  tsunami: 지진해일 정보
  realtime: 실시간 진도
  notice: 알림

types:
  VXSE51: 진도 속보
  VXSE52: 진원에 관한 정보
  VXSE53: 진원과 진도에 관한 정보
  VXSE61: 진원 요소 갱신
  VXSE62: 장주기 지진동에 관한 관측 정보
  VTSE41: 지진해일 경보·주의보·예보
  VTSE51: 지진해일 도달 및 관측 정보
  VTSE52: 먼바다의 지진해일 관측 정보
  VZSE40: 지진·지진해일 업무에 관한 알림
  VXSE56: 지진 활동 상황에 관한 정보
  VXSE60: 지진 횟수에 관한 정보

intensities: {5-: 5약, 5+: 5강, 6-: 6약, 6+: 6강}

heading:
  watched: 등록 지역
  strongest: 흔들림이 강한 지역
  warned: 경보 대상 지역
  arrival: 흔들림 도달
  hypocentre: 진원
  place: 장소
  forecast: 지역별 예상 진도
  observed: 지역별 진도
  cities: "{value}인 시구정촌"
  unreported: 아직 자료가 없으나 진도 5약 이상으로 추정되는 시구정촌
  long_period: 장주기 지진동
  comment: 일본 기상청의 설명
  advice: 일본 기상청의 당부
  coasts: 대상 연안
  watched_coasts: 등록 지역의 연안
  all_coasts: 일본 전국의 발표 상황
  other_coasts: 다른 연안
  waves: 관측된 지진해일
  offshore: 먼바다의 관측
  estimates: 먼바다의 관측으로 추정한 연안의 지진해일
  tides: 만조 및 예상 도달 시각
  dated: "{title} ({time} 기준)"
  summary: 요약
  body: 본문
  next: 다음 발표
  counts: 지진 횟수
  digest: 주요 지진 (등록 지역의 진도)
  digest_everywhere: 주요 지진 (최대 진도)
  digest_tsunami: 이 기간의 지진해일 경보·주의보

shaking:
  observed: 진도 {value}
  forecast: 예상 진도 {value}
  forecast_or_more: 예상 진도 {value} 정도 이상
  range: 예상 진도 {lower}～{upper}
  estimated: 진도 5약 이상으로 추정 (자료 미수신)
  or_more: "{value} 이상 (추정)"
  or_about_more: "{value} 정도 이상"
  top: 최대 진도 {value}
  top_forecast: 예상 최대 진도 {value}
  long_period: 장주기 계급 {value}
  regional: 소속 지역의 값
  judged_by: "{region}의 값"

change:
  warned: "{names}에 경보"
  also_warned: "경보 추가: {names}"
  sites_met: "해당 추가: {names}"
  intensity: 진도
  forecast: 예상 진도
  class: 장주기 계급
  moved: "{what} {old} → {new}"
  reached: 새로 {what} {new}
  gone: "{what} {old} → 발표 없음"
  magnitude: M{old} → {new}
  giant: 규모 8 초과로 갱신
  tsunami_warnings: 지진해일 경보 등 발표 중
  part_cancelled: "{title} 취소"
  coast_added: "{new} 추가: {names}"
  grade: "{names}: {old} → {new}"
  height: "{names}: {old} → {new}"
  grades: {major: 대형 지진해일 경보, warning: 경보, advisory: 주의보, none: 해제}

site:
  strongest: "{name}"
  coast: "{name}"
  matched: ◀ 알림 조건에 해당

quake:
  title:
    flash: 진도 속보
    later_flash: 진도 속보
    report: 지진 정보
    long_period: 지진 정보 (장주기 지진동)
    distant: 해외 지진 정보
    eruption: 해외 화산 분화 정보
  giant: (M8을 넘는 거대 지진)
  magnitude_unknown: 규모 불명
  depth: 깊이 {km}km
  very_shallow: 매우 얕음
  very_deep: 깊이 700km 이상
  occurred: "{time} 무렵 발생"
  detected: "{time}에 감지"
  assumed_epicentre: "{name} (진원 미확정)"
  assumed: 관측된 흔들림에만 근거한 정보입니다. 진원과 규모는 아직 알 수 없습니다.
  single_station: 관측점 한 곳의 자료로 추정한 것이어서 정확도가 낮습니다.
  earlier: "{hypocentre} (이전 발표의 진원)"
  agency: "진원 결정: {name}"
  locating: 진원 조사 중
  not_observed: 진도 1 이상 관측되지 않음
  not_listed: 현재까지 발표된 진도 없음
  refined: 일본 기상청이 정밀 분석을 거쳐 진원과 규모를 갱신했습니다.
  eruption: 해외에서 대규모 화산 분화가 발생했습니다.

eew:
  warning: 🚨 긴급 지진 속보 (경보)
  forecast: 긴급 지진 속보 (예보)
  take_cover: 강한 흔들림에 대비하세요. 머리를 보호하고 몸의 안전을 확보하세요.
  warned: 경보
  arrived: 이미 도달한 것으로 추정
  arrives: "{time} 무렵 도달"
  no_longer: 등록 지역은 진도 4 이상 예상 지역에서 빠졌습니다
  not_listed: 등록 지역의 예상 진도는 발표되지 않았습니다
  no_intensity: 예상 진도는 발표되지 않았습니다.
  level_method: 지역별 예상은 발표되지 않았습니다. 흔들림을 감지한 관측점이 {name}에 있는 것으로 보여 알려 드립니다.
  intensity: 진도 {value}
  class: 계급 {value}
  caution: · 예상 진도는 한 단계 정도 틀리거나 오보일 수 있습니다.

realtime:
  title: 실시간 진도
  bedrock: 공학적 기반암에서의 값입니다. 지표의 흔들림은 보통 이보다 강합니다.

tsunami:
  title:
    major: 🟪🚨 대형 지진해일 경보
    warning: 🟥 지진해일 경보
    advisory: 🟨 지진해일 주의보
    forecast: 지진해일 예보 (약간의 해수면 변동)
    none: 지진해일 경보·주의보 없음
    lifted: 지진해일 경보·주의보가 해제되었습니다
    unknown: 지진해일 정보 (단계 불명)
  grade:
    major: 대형 지진해일 경보
    warning: 지진해일 경보
    advisory: 지진해일 주의보
    forecast: 약간의 해수면 변동
    none: 해제
    unknown: 단계 불명
  urge:
    major: 지금 바로 높은 곳으로 대피!
    warning: 지금 바로 높은 곳으로 대피!
    advisory: 해안에서 벗어나세요
  advice:
    major: 거대한 지진해일(쓰나미)이 옵니다. 바다나 강 근처에 있다면 지금 바로 높은 곳이나 대피 건물로 피하고, 해제될 때까지 돌아가지 마세요.
    warning: 지진해일(쓰나미)이 옵니다. 바다나 강 근처에 있다면 지금 바로 높은 곳이나 대피 건물로 피하고, 해제될 때까지 돌아가지 마세요.
    advisory: 바닷속과 해안은 위험합니다. 바로 물에서 나오고, 해제될 때까지 해안에 다가가지 마세요.
    forecast: 대상 연안에는 지진해일 경보·주의보가 없습니다. 해수면은 계속 조금씩 변할 수 있습니다.
    none: 대상 연안에 발효 중인 지진해일 경보·주의보는 없습니다. 해수면은 계속 변할 수 있습니다.
    unknown: 경보·주의보의 단계를 읽을 수 없습니다. 일본 기상청의 발표를 확인하세요.
  valid_until: 지진해일 예보는 {time}까지 유효합니다.
  observed: 관측 {height}
  estimated: 추정 {height}
  high_tide: 만조 {time}
  elsewhere: 다른 연안에는 경보·주의보가 계속 발효 중입니다.
  expected: 예상 높이 {height}
  expected_most: 예상 최대 높이 {height}
  arrives: "{time} 무렵 도달 예상"
  height: {metres: "{metres}m", over: "{metres}m 초과", under: "{metres}m 미만", or_more: "{metres}m 이상"}
  terms:
    巨大: 거대
    高い: 높음
    上昇中: 상승 중
    観測中: 관측 중
    推定中: 추정 중
    微弱: 미약
    欠測: (자료 없음)
    ただちに津波来襲と予測: 곧바로 도달할 것으로 예상
    津波到達中と推測: 지금 도달하고 있는 것으로 추정
    既に津波到達と推測: 이미 도달한 것으로 추정
    早いところでは既に津波到達と推定: 일부 지점에는 이미 도달한 것으로 추정
    第１波の到達を確認: 제1파 도달 확인

nankai:
  title:
    under_analysis: 난카이 해곡 지진 임시 정보 (조사 중)
    megathrust_alert: 🚨 난카이 해곡 지진 임시 정보 (거대 지진 경계)
    megathrust_attention: ⚠️ 난카이 해곡 지진 임시 정보 (거대 지진 주의)
    analysis_complete: 난카이 해곡 지진 임시 정보 (조사 종료)
    regular_commentary: 난카이 해곡 지진 관련 해설 (정례)
    extra_commentary: 난카이 해곡 지진 관련 해설 (후속)
    subsequent_earthquake: ⚠️ 홋카이도·산리쿠 앞바다 후발 지진 주의 정보
    unknown: 난카이 해곡 지진 정보
  meaning:
    under_analysis: 난카이 해곡에서 거대 지진이 일어날 가능성이 높아졌는지 일본 기상청이 조사하고 있습니다. 상황에 따라 대피 준비를 시작하고 조사 결과를 기다리세요.
    megathrust_alert: 난카이 해곡에서 거대 지진과 지진해일이 일어날 가능성이 평소보다 높지만, 반드시 일어나는 것은 아닙니다. 비상 물품과 대피 경로를 확인하고 바로 대피할 수 있게 준비하세요. 지진해일을 피할 시간이 없는 지역에서는 지자체의 안내에 따라 1주일간 사전 대피하세요.
    megathrust_attention: 난카이 해곡에서 큰 지진이 일어날 가능성이 평소보다 높지만, 반드시 일어나는 것은 아닙니다. 사전 대피는 요청되지 않았습니다. 일상생활을 계속하면서 비상 물품과 대피 경로를 확인하고 바로 대피할 수 있게 준비하세요.
    analysis_complete: 조사 결과 ‘거대 지진 경계’와 ‘거대 지진 주의’ 어느 쪽에도 해당하지 않았습니다. 거대 지진은 예고 없이 일어날 수 있으니 대비하면서 평소대로 생활하세요.
    regular_commentary: 난카이 해곡에 관한 일본 기상청의 정례 평가이며, 새로운 경보가 아닙니다. 평소의 대비를 계속하세요.
    extra_commentary: 임시 정보 발표 이후의 상황에 관한 일본 기상청의 해설입니다. 정부와 지자체의 안내를 계속 따르세요.
    subsequent_earthquake: 홋카이도에서 산리쿠에 이르는 앞바다에서 큰 지진과 지진해일이 일어날 가능성이 평소보다 높지만, 반드시 일어나는 것은 아닙니다. 사전 대피는 요청되지 않았습니다. 약 1주일 동안 비상 물품을 갖추고 바로 대피할 수 있게 준비하세요.
    unknown: 일본 기상청이 난카이 해곡에 관한 정보를 발표했습니다. 행동 요령은 공식 발표에서 확인하세요.

notice:
  VZSE40: 서비스 중단이나 훈련 등 일본 기상청의 업무에 관한 알림입니다.
  VXSE56: 최근의 지진 활동에 관한 일본 기상청의 해설입니다.
  VXSE60: 지진이 잦은 지역의 지진 횟수를 일본 기상청이 집계했습니다.
  count: "{start}～{end}: {all}회"
  felt: 유감 지진 {felt}회

cancel:
  title: "{subject} 발표가 취소되었습니다"
  meaning: 일본 기상청이 앞서 발표한 정보를 취소했습니다.
  about: "대상: {time} 무렵의 지진"
  withdrawn: 일본 기상청이 이 정보를 취소했습니다.

comments:
  0101: 해수면이 약간 변동할 수 있습니다.
  0102: 해수면이 약간 변동할 수 있으나 피해 우려는 없습니다.
  0103: 해수면 변동이 한동안 이어질 가능성이 높습니다.
  0104: &swimming 해수면 변동이 한동안 이어질 가능성이 높습니다. 해수욕이나 갯바위 낚시를 할 때 주의하세요.
  0105: &fishing 해수면 변동이 한동안 이어질 가능성이 높습니다. 갯바위 낚시를 할 때 주의하세요.
  0107: 현재 지진해일 경보·주의보가 발효 중인 연안은 없습니다.
  0109: 지진해일은 만조와 겹치면 더 높아집니다. 한층 더 경계하세요.
  0110: 지진해일은 만조와 겹치면 더 높아집니다. 충분히 주의하세요.
  0111: 장소에 따라 관측값보다 높은 지진해일이 도달했을 수 있습니다.
  0112: 지진해일은 앞으로 더 높아질 수 있습니다.
  0113: 먼바다의 관측으로 보아 일부 연안에는 지진해일이 이미 도달한 것으로 추정됩니다.
  0114: 가장 높은 파도는 제1파보다 몇 시간 뒤에 올 수 있습니다.
  0115: 먼바다에서 관측한 값입니다. 연안에서는 지진해일이 더 높아집니다.
  0121: "대형 지진해일 경보: 큰 파도로 막대한 피해가 발생합니다. 바닷가와 강가를 떠나 높은 곳이나 대피 건물로 피하세요."
  0122: "지진해일 경보: 파도로 피해가 발생합니다. 바닷가와 강가를 떠나 높은 곳이나 대피 건물로 피하세요."
  0123: "지진해일 주의보: 물살이 거세집니다. 물에서 나와 해안에서 벗어나세요."
  0124: "지진해일 예보: 해수면이 약간 변동하겠으나 피해 우려는 없습니다."
  0131: 지진해일은 되풀이해서 오며, 예상 시각보다 훨씬 늦게 올 수도 있습니다. 경보가 해제될 때까지 안전한 곳에 머무르세요.
  0132: 장소에 따라 예상보다 높은 지진해일이 올 수 있습니다.
  0141: 2011년 동일본 대지진 때와 같은 규모의 지진해일이 옵니다.
  0142: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보와 지진해일 경보로 상향했습니다.
  0143: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보와 지진해일 경보를 갱신했습니다.
  0144: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보로 상향했습니다.
  0145: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보를 갱신했습니다.
  0146: 먼바다에서 높은 지진해일이 관측되어 지진해일 경보로 상향했습니다.
  0147: 먼바다에서 높은 지진해일이 관측되어 지진해일 경보를 갱신했습니다.
  0148: 먼바다에서 높은 지진해일이 관측되어 예상 높이를 갱신했습니다.
  0149: 즉시 대피하세요.
  0150: 난카이 해곡 지진 임시 정보가 발효 중입니다.
  0201: 강한 흔들림에 대비하세요.
  0203: &no_tsunami 이 지진으로 인한 지진해일 우려는 없습니다.
  0211: 지진해일 경보 또는 주의보가 발효 중입니다.
  0212: 일본 연안의 해수면이 약간 변동할 수 있으나 피해 우려는 없습니다.
  0213: *swimming
  0214: *fishing
  0215: *no_tsunami
  0216: 진원이 해저라면 지진해일이 발생할 수 있습니다.
  0217: 앞으로의 정보에 주의하세요.
  0221: 태평양 넓은 해역에서 지진해일이 일어날 수 있습니다.
  0222: 태평양에서 지진해일이 일어날 수 있습니다.
  0223: 북서 태평양에서 지진해일이 일어날 수 있습니다.
  0224: 인도양 넓은 해역에서 지진해일이 일어날 수 있습니다.
  0225: 인도양에서 지진해일이 일어날 수 있습니다.
  0226: 진원 근처에서 지진해일이 일어날 수 있습니다.
  0227: 진원 근처에서 작은 지진해일이 일어날 수 있으나 피해 우려는 없습니다.
  0228: 이 정도 규모의 얕은 해저 지진은 지진해일을 일으킬 수 있습니다.
  0229: 일본에 지진해일이 도달할지 일본 기상청이 조사하고 있습니다.
  0230: 이 지진의 지진해일이 일본에 미치는 영향은 없습니다.
  0241: 이 지진에 대해 긴급 지진 속보가 발표되었습니다.
  0242: 이 지진에 대해 긴급 지진 속보가 발표되었습니다. 최대 진도는 2였습니다.
  0243: 이 지진에 대해 긴급 지진 속보가 발표되었습니다. 최대 진도는 1이었습니다.
  0244: 이 지진에 대해 긴급 지진 속보가 발표되었으나 진도 1 이상은 관측되지 않았습니다.
  0245: 이 지진에 대해 긴급 지진 속보가 발표되었으나 강한 흔들림은 관측되지 않았습니다.
  0256: 일본 기상청이 진원을 정정했습니다.

swarm:
  title: 지진 모음
  count: "{region} {count}회"
  strongest: 그중 최대 {value}
  period: "{start} ～ {end}"
  lead: 지진이 이어지고 있어 모아서 알립니다. 따로 알린 지진은 포함하지 않습니다. 진도 5약 이상의 지진은 반드시 따로 알립니다.
  heading_strongest: 그중 가장 강한 지진
  heading_latest: 최근 지진
  none: "{start} 이후의 지진이 남아 있지 않음"
  why_none: 모아 두었던 지진은 취소되었거나, 조건에 맞지 않게 되었거나, 따로 알렸습니다.
  explained: 같은 지역에서 6시간 안에 네 번째 지진부터는 하나로 모아 알립니다. 진도 5약 이상은 반드시 따로 알립니다.

digest:
  title: {1: 하루 지진 요약, 7: 주간 지진 요약}
  longer: "{days}일간의 지진 요약"
  count: 등록 지역에서 {count}회
  none: 등록 지역에서 진도 1 이상의 지진 없음
  count_everywhere: 일본 전국에서 {count}회
  none_everywhere: 일본 전국에서 진도 1 이상의 지진 없음
  covers: "대상: {areas}"
  tsunami: "{grade} 발표 있었음"
  period: "{start} ～ {end}"
  alive: yurebot이 작동하고 있습니다.
  deaf: "수신되지 않는 정보원이 있어 이 요약은 불완전할 수 있습니다: {names}"
  rest: 그 외 {count}회
  source: "출처: 일본 기상청 (시각은 JST)"

rule:
  everywhere: 일본 전국
  kinds: ", "
  sentence: "{kind}: {conditions}"
  in_areas: "{areas}에서 "
  and: ", 그리고 "
  any: 모두
  felt: 진도 1 이상
  eew_listed: 진도 4 이상 또는 장주기 계급 1 이상 예상
  intensity: 진도 {value} 이상
  long_period: 장주기 지진동 계급 {value} 이상
  magnitude: 규모 {value} 이상
  warning: 경보 대상
  tsunami: "{grade} 이상"
  nankai:
    under_analysis: 조사 중
    megathrust_alert: 거대 지진 경계
    megathrust_attention: 거대 지진 주의
    analysis_complete: 조사 종료
    regular_commentary: 정례 해설
    extra_commentary: 임시 해설
    subsequent_earthquake: 홋카이도·산리쿠 앞바다 후발 지진 주의 정보
  outcome: 긴급 지진 속보 뒤에는 실제로 관측된 진도도 알립니다.
  implied_tsunami: "{chats}에는 지진해일 규칙이 없으므로 같은 장소의 지진해일 경보와 대형 지진해일 경보도 알립니다."
  drills: 훈련과 시험 전문도 표시를 붙여 알립니다.
