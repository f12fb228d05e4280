package notify

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"availmon/internal/config"
)

const (
	// A firing alert's endsAt lies this many resend intervals ahead, and at least
	// minLifetime, so that it outlives a reboot of the daemon's machine.
	lifetimeIntervals = 4
	minLifetime       = time.Hour
	alertmanagerPath  = "/api/v2/alerts"
	statusPath        = "/api/v2/status"
)

// alertmanager is one instance of Alertmanager.
type alertmanager struct {
	*remote
	lifetime time.Duration
}

func newAlertmanager(r config.Receiver, settings *config.Alerts) *alertmanager {
	am := &alertmanager{newRemote(r), max(lifetimeIntervals*time.Duration(settings.ResendInterval), minLifetime)}
	if am.err == nil {
		am.address.Path = strings.TrimSuffix(am.address.Path, alertmanagerPath)
		am.address.RawPath = strings.TrimSuffix(am.address.RawPath, alertmanagerPath)
	}
	return am
}

func (am *alertmanager) sender(externalURL string) sender {
	return am.poster(alertmanagerPath, func(body object, batch []*Notice) object {
		now := time.Now().Unix()
		return appendList(body, batch, externalURL, func(s *spelling, o object) object {
			// A sender's clock may be ahead. Alertmanager refuses an end before the
			// start, and takes an alert whose end is still to come as firing.
			if s.end == 0 {
				s.end = max(now, s.start) + int64(am.lifetime.Seconds())
			} else if s.end > now {
				s.start = min(s.start, now)
				s.end = now
			}
			return s.appendShared(o.open())
		})
	})
}

// firingAlerts returns when the instance started, and when each alert that it holds as firing will expire, by its labels.
func (am *alertmanager) firingAlerts(ctx context.Context) (started time.Time, expiry map[id]time.Time, err error) {
	expiry = map[id]time.Time{}
	err = am.call(ctx, http.MethodGet, alertmanagerPath, nil, func(list *json.Decoder) error {
		_, err := list.Token()
		for err == nil && list.More() {
			var a struct {
				Labels map[string]string
				EndsAt time.Time
			}
			err = list.Decode(&a)
			expiry[fieldsOf(a.Labels).identify(0)] = a.EndsAt
		}
		if err == nil {
			_, err = list.Token() // a list that was cut short must not pass for the whole
		}
		return err
	})
	var status struct{ Uptime time.Time }
	if err == nil { // asked last, so that a restart in between is seen
		err = am.call(ctx, http.MethodGet, statusPath, nil, func(d *json.Decoder) error { return d.Decode(&status) })
	}
	return status.Uptime, expiry, err
}

// repeats is the state of a receiver's rounds. In each round, an Alertmanager is sent every alert again.
type repeats struct {
	round             []*Notice        // what is left to send in this round
	completeAt        int64            // the Unix second at which the last complete round began
	roundBegan        int64            // becomes completeAt when this round ends
	resolvedElsewhere map[*Notice]bool // a replica has resolved these
}

// repeat tries to send the next batch of the round, and reports whether there was one.
func (r *receiver) repeat(ctx context.Context, closing <-chan struct{}) bool {
	select {
	case <-closing:
		return false
	default:
	}
	if len(r.round) == 0 {
		r.round = nil
		if !r.resend.Swap(false) {
			return false
		}
		r.round = r.newRound(ctx)
	}
	batch := r.round[:min(r.batchLimit, len(r.round))]
	if r.attemptAlertmanager(ctx, batch, (*Notice).Superseded) < len(batch) {
		r.round = nil // by the next try the daemon may be cut off
		r.resend.Store(true)
	} else {
		r.round = r.round[len(batch):]
		if len(r.round) == 0 {
			r.completeAt = r.roundBegan
		}
	}
	return len(batch) > 0
}

func (r *receiver) newRound(ctx context.Context) []*Notice {
	now := time.Now().Unix()
	cutOffSince := r.cutOffSince.Load()
	round := slices.DeleteFunc(r.hooks.Current(), func(n *Notice) bool { return n.Superseded() || n.End != 0 && now-n.Raised > RepeatResolved })
	// An alert that can inhibit others was raised before them, and must arrive so.
	slices.SortFunc(round, bySequence)
	r.roundBegan = now
	if cutOffSince == 0 {
		r.resolvedElsewhere = nil
		return round
	}
	r.completeAt = cmp.Or(r.completeAt, cutOffSince)
	return r.keepAlive(ctx, round, now)
}

// keepAlive filters a round for a daemon that is cut off from the stream. Its view of the links is
// old, and a replica that hears may have ended an outage or begun the next. So it only keeps
// alive the alerts that Alertmanager still holds, or has lost in a restart.
func (r *receiver) keepAlive(ctx context.Context, round []*Notice, now int64) []*Notice {
	round = slices.DeleteFunc(round, func(n *Notice) bool { return n.Link != "" && n.End != 0 })
	if !slices.ContainsFunc(round, func(n *Notice) bool { return n.Link != "" }) {
		return round
	}
	am := r.target.Load().alertmanager
	started, expiry, err := am.firingAlerts(ctx)
	if err != nil {
		r.warnOncePerMinute("cannot ask which alerts still fire, so all are renewed before they expire", err)
		if now-r.completeAt < int64(am.lifetime.Seconds())/2 {
			r.roundBegan = r.completeAt
			return slices.DeleteFunc(round, func(n *Notice) bool { return n.Link != "" })
		}
		return round
	}
	if r.resolvedElsewhere == nil {
		r.resolvedElsewhere = map[*Notice]bool{}
	}
	var s spelling
	return slices.DeleteFunc(round, func(n *Notice) bool {
		if n.Link == "" {
			return false
		}
		s.spell(n, "")
		if ends, held := expiry[s.labels.identify(0)]; held {
			delete(r.resolvedElsewhere, n)
			return time.Until(ends) > am.lifetime/2
		}
		if started.Unix() < max(r.completeAt, n.Raised) {
			r.resolvedElsewhere[n] = true
		}
		return r.resolvedElsewhere[n]
	})
}

// attemptAlertmanager sends a batch without its outdated notices, which would only disturb Alertmanager's state.
func (r *receiver) attemptAlertmanager(ctx context.Context, batch []*Notice, outdated func(*Notice) bool) (done int) {
	if news := slices.DeleteFunc(slices.Clone(batch), outdated); len(news) > 0 && r.attempt(ctx, news) == 0 {
		return 0
	}
	return len(batch)
}
