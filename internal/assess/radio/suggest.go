package radio

import (
	"fmt"

	"availmon/internal/assess/model"
	"availmon/statemachine"
)

// The causes that levels can point to.
const (
	Propagation  = "propagation"
	Interference = "interference"
	Equipment    = "equipment"
	Power        = "power"
)

const (
	slightFade = 3 * dB // more than a level moves in dry weather
	clearFade  = 6 * dB
	suddenDrop = 20 * dB

	// A fade must outlast an outage that is longer than this, in seconds.
	longOutage = 1800
	// No fade keeps a signal wholly away for this long.
	longDeath = hour
)

// Outage is one outage of one direction.
type Outage struct {
	statemachine.Span      // up to the present, if it lasts
	Ended             bool // a fade is known only once the signal is back
}

// Suggest returns the cause that the levels point to, or nil. Other is the opposite direction, or nil.
func Suggest(outage Outage, own, other *Direction) *model.Suggestion {
	struck := own.survey(outage.Span)
	if !struck.seen {
		return nil
	}
	opposite := other.survey(outage.Span)
	suggest := func(kind, format string, values ...any) *model.Suggestion {
		return &model.Suggestion{Kind: kind, Why: fmt.Sprintf(format, values...)}
	}
	fell := fmt.Sprintf("the level fell from its usual %.0f dBm to %.0f dBm", struck.usual.float(), struck.lowest.float())
	around := max(struck.around, opposite.around)
	switch {
	case isNormal(struck, opposite):
		return suggest(Interference, "it had errors at a normal level: no lower than %.0f dBm, where %.0f dBm is usual",
			struck.lowest.float(), struck.usual.float())
	case struck.drop >= suddenDrop && opposite.seen && opposite.drop < clearFade && struck.around < clearFade:
		return suggest(Equipment, "%s, while the other direction stayed normal", fell)
	case isFade(outage, struck, opposite):
		found := suggest(Propagation, "the signal faded by %.0f dB in the outage, and by %.0f dB around it", struck.fade.float(), around.float())
		if struck.lost() {
			found.Why += "; it was lost altogether, so a short failure during the fade would look the same"
		}
		return found
	case isSuddenLoss(struck, opposite):
		return suggest(Equipment, "%s, with no fade before it", fell)
	}
	return nil
}

// isNormal reports whether no direction faded in the outage or near it.
func isNormal(struck, opposite survey) bool {
	return struck.complete && max(struck.drop, struck.around, opposite.drop) < clearFade
}

// isFade reports whether the signal faded in the outage and around it, in both directions alike.
func isFade(outage Outage, struck, opposite survey) bool {
	if !outage.Ended || struck.fade < clearFade || struck.mute || struck.deadFor >= longDeath {
		return false
	}
	// The air is the same both ways, though in real storms one radio may read only a third of the fade.
	if opposite.seen && 3*opposite.fade < struck.fade {
		return false
	}
	needed := slightFade
	if struck.lost() && (!opposite.seen || opposite.lost()) { // this is also how a failure looks, so drizzle will not do
		needed = clearFade
	}
	if outage.Seconds() > longOutage && max(struck.after, opposite.after) < slightFade {
		return false
	}
	return max(struck.around, opposite.around) >= needed
}

// isSuddenLoss reports whether the signal went with no fade to lead up to it.
func isSuddenLoss(struck, opposite survey) bool {
	if struck.drop < suddenDrop {
		return false
	}
	if struck.deadFor >= longDeath { // the weather at the repair says nothing
		return max(struck.before, opposite.before) < slightFade
	}
	// A small storm cell can come and go within a quarter-hour. It then weakens both directions, but seldom ends them.
	if opposite.seen && opposite.drop >= clearFade && (!struck.lost() || !opposite.lost()) {
		return false
	}
	return max(struck.around, opposite.around) < slightFade
}
