package node

import (
	"context"
	"time"
)

// prepareInterval is how soon after a start or a midnight the history for the next one is read.
const prepareInterval = 30 * time.Second

func (n *Node) keepPreparingMidnight(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(prepareInterval):
		}
		n.awaitScrapes(ctx, prepareInterval)
		n.Monitor.PrepareMidnight(ctx, n.Now)
	}
}
