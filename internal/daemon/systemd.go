package daemon

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	sd "github.com/coreos/go-systemd/v22/daemon"

	"availmon/internal/node"
)

const (
	// Opening a store may take minutes, when its format is upgraded. A start that is cut
	// off would only begin again, so systemd is asked for more time for as long as it takes.
	extendEvery = time.Second
	extendBy    = 90 * time.Second
	// readyPatience is how long the start waits for the stream. A daemon without NATS
	// still serves reports and raises the alarm, so its start must not fail.
	readyPatience = 10 * time.Second
)

// NotifySystemd tells systemd, if that has started the process, how it fares until ctx
// ends. The node is to be sent on opened, which has room for it, once it has started.
func NotifySystemd(ctx context.Context, opened <-chan *node.Node) {
	if os.Getenv("NOTIFY_SOCKET") == "" {
		return
	}
	// Nobody is left to tell of a failure, and systemd logs a start that times out.
	notify := func(lines ...string) { _, _ = sd.SdNotify(false, strings.Join(lines, "\n")) }
	defer notify(sd.SdNotifyStopping, "STATUS=stopping")
	var n *node.Node
	for n == nil {
		notify("STATUS=opening the store", fmt.Sprint("EXTEND_TIMEOUT_USEC=", extendBy.Microseconds()))
		select {
		case n = <-opened:
		case <-time.After(extendEvery):
		case <-ctx.Done():
			return
		}
	}
	for began := time.Now(); n.Ready() != "" && time.Since(began) < readyPatience; {
		if !pause(ctx, 10*time.Millisecond) {
			return
		}
	}
	told := statusLine(n)
	notify(sd.SdNotifyReady, told)
	for pause(ctx, time.Second) {
		if status := statusLine(n); status != told {
			told = status
			notify(status)
		}
	}
}

// statusLine is what systemctl status shows. A line break in it would begin another assignment.
func statusLine(n *node.Node) string {
	if problem := n.Ready(); problem != "" {
		return "STATUS=not ready: " + strings.Join(strings.Fields(problem), " ")
	}
	return "STATUS=ready"
}

// pause waits, and reports whether ctx goes on.
func pause(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return true
	}
}
