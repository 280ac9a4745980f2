"""A card game for three, who cannot see each other's hands. The highest card of the suit led wins."""

DECK = [rank + suit for suit in "ab" for rank in "123456"]


class Tricks:
    def start(self, rng):
        return self.sample_state(None, ((), (), 0, (4, 4, 4)), rng)

    def observe(self, state, player):
        hands, played, leader = state
        return hands[player], played, leader, tuple(map(len, hands))

    def sample_state(self, player, observation, rng):
        own, played, leader, sizes = observation
        rng.shuffle(unseen := [card for card in DECK if card not in own + played])
        sizes = [0 if seat == player else size for seat, size in enumerate(sizes)]
        hands = [tuple(sorted(unseen.pop() for _ in range(size))) for size in sizes]
        return [own if seat == player else hands[seat] for seat in range(3)], played, leader

    def player(self, state):
        return (state[2] + len(state[1])) % 3

    def move_count(self, state):
        return len(state[0][self.player(state)])

    def action(self, state, move):
        return state[0][self.player(state)][move]

    def step(self, state, move, rng):
        (hands, played, leader), card = state, self.action(state, move)
        hands = [tuple(each for each in hand if each != card) for hand in hands]
        if len(played := (*played, card)) % 3:
            return (hands, played, leader), 0
        trick = played[-3:]
        best = max(each for each in trick if each[1] == trick[0][1])
        winner = (leader + trick.index(best)) % 3
        return (hands, played, winner), [int(seat == winner) for seat in range(3)]
