about: "Split search against a lone tree at equal time, on real cores or a simulated clock."
report: equal_time
sizes:
  quick:
    - match domain=connect_four opening_moves=2 budget=0.005 budget_unit=seconds games=20 planners=[uct:parallel=split:trees=2,uct]
    - match domain=connect_four opening_moves=2 budget=0.005 budget_unit=seconds games=20 planners=[uct:parallel=split:trees=4,uct]
    - match domain=connect_four opening_moves=2 budget=0.005 budget_unit=seconds games=20 planners=[uct:parallel=split:trees=8,uct]
  # Two parts are run on both clocks, to check one against the other.
  games:
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=50 planners=[uct:parallel=split:trees=2,uct]
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=50 planners=[uct:parallel=split:trees=2:clock=simulated,uct]
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=40 planners=[uct:parallel=split:trees=4,uct]
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=30 planners=[uct:parallel=split:trees=8,uct]
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=20 planners=[uct:parallel=split:trees=16,uct]
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=16 planners=[uct:parallel=split:trees=32,uct]
    - match domain=connect_four opening_moves=2 budget=0.15 budget_unit=seconds games=14 planners=[uct:parallel=split:trees=64,uct]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=60 planners=[rave:reuse=true:parallel=split:trees=2,rave:reuse=true]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=60 planners=[rave:reuse=true:parallel=split:trees=2:clock=simulated,rave:reuse=true]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=40 planners=[rave:reuse=true:parallel=split:trees=4,rave:reuse=true]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=30 planners=[rave:reuse=true:parallel=split:trees=8,rave:reuse=true]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=20 planners=[rave:reuse=true:parallel=split:trees=16,rave:reuse=true]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=14 planners=[rave:reuse=true:parallel=split:trees=32,rave:reuse=true]
    - match domain=go domain.size=7 opening_moves=2 budget=0.05 budget_unit=seconds games=12 planners=[rave:reuse=true:parallel=split:trees=64,rave:reuse=true]
