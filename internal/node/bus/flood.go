package bus

import "time"

const (
	// blockBytes is the size of the blocks in which a NATS server keeps a stream.
	blockBytes = 8 << 20
	// A flood fills a block in less than this, and the reader gives way to it for as long.
	floodTime = 100 * time.Millisecond
)

// flood keeps the reader a block behind a very fast writer. The server holds a block in memory
// for ten seconds if it was read while being written, and otherwise reuses that memory for the
// next. A reader close behind a flood would so cost gigabytes, and halve the speed.
type flood struct {
	since uint64 // by the stream's clock, so that it does not matter how late messages are read
	bytes int    // stored since then
}

// giveWay notes a message, and returns for how long to pause after it.
func (f *flood) giveWay(d delivery, size int) time.Duration {
	switch elapsed := time.Duration(d.stored - f.since); {
	case elapsed.Abs() > floodTime:
		f.since = d.stored
		f.bytes = 0
	case elapsed < 0: // it was fetched before or during the pause
		return 0
	}
	f.bytes += size
	blockBehind := d.pending*uint64(size) >= blockBytes
	if f.bytes < blockBytes || blockBehind {
		return 0
	}
	f.since = d.stored + uint64(floodTime)
	f.bytes = 0
	return floodTime
}
