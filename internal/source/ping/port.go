package ping

import (
	"net/netip"
	"strconv"
	"time"
)

// routeEvery is how often a target's route is looked up.
const routeEvery = 2 * time.Second

// port is the state of one of this machine's network interfaces.
type port struct {
	index       int
	name        string
	hasCarrier  bool
	sentPackets uint64
}

// portID picks a port by its index or by its name.
type portID struct {
	index int
	name  string
}

// ports tells a group by which ports its probes leave. Linux accepts a probe for a port
// that has no carrier, so without this a pulled cable would be an outage of every target.
type ports struct {
	kernel *kernel         // nil where the system does not tell
	seen   map[portID]port // during this round of probes
}

func (p *ports) get(id portID) (port, error) {
	if state, found := p.seen[id]; found {
		return state, nil
	}
	state, err := p.kernel.port(id)
	if err == nil {
		p.seen[id] = state
	}
	return state, err
}

// route is the port that a target's probes last left by.
type route struct {
	port      portID
	checkedAt time.Time
}

// toward returns the port that leads to an address, if there is one. With no route, the send fails by itself.
func (p *ports) toward(to netip.Addr, cached *route, now time.Time) (port, bool) {
	if p.kernel == nil {
		return port{}, false
	}
	if now.Sub(cached.checkedAt) > routeEvery {
		*cached = route{checkedAt: now}
		if to.Zone() == "" {
			cached.port.index, _ = p.kernel.route(to)
		} else if index, err := strconv.Atoi(to.Zone()); err == nil {
			cached.port.index = index
		} else {
			cached.port.name = to.Zone()
		}
	}
	if cached.port == (portID{}) {
		return port{}, false
	}
	state, err := p.get(cached.port)
	return state, err == nil
}
