package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
)

// progress shows on a terminal how far a number of readers are, one after the other.
type progress struct {
	ctx        context.Context
	size, done int64 // size is 0 if not known

	mu       sync.Mutex // an HTTP transport may still read after its call has returned
	terminal io.Writer  // nil if there is none
	shown    time.Time
}

const clearLine = "\r\x1b[K"

func newProgress(cmd *cobra.Command) *progress {
	p := &progress{ctx: cmd.Context(), shown: time.Now()}
	if isTerminal(cmd.ErrOrStderr()) {
		p.terminal = cmd.ErrOrStderr()
	}
	return p
}

// watched is a reader that counts towards a progress, and stops on an interrupt.
type watched struct {
	progress *progress
	label    string
	from     io.Reader
	size     int64
}

func (p *progress) of(label string, from io.Reader, size int64) io.Reader {
	return &watched{p, label, from, size}
}

// Size lets a small file be read with a small buffer.
func (w *watched) Size() int64 { return w.size }

func (w *watched) Read(into []byte) (int, error) {
	if err := w.progress.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.from.Read(into)
	w.progress.advance(w.label, n)
	return n, err
}

func (p *progress) advance(label string, bytes int) {
	const width = 20
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += int64(bytes)
	if p.terminal == nil || time.Since(p.shown) < 200*time.Millisecond {
		return
	}
	p.shown = time.Now()
	bar := ""
	if p.size > 0 {
		percent := min(100, 100*p.done/p.size)
		bar = fmt.Sprintf("[%-*s] %3d %%  ", width, strings.Repeat("#", int(percent*width/100)), percent)
	}
	fmt.Fprintf(p.terminal, "%s%s%s: %.1f MB", clearLine, bar, label, float64(p.done)/1e6)
}

func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.terminal != nil {
		fmt.Fprint(p.terminal, clearLine)
	}
	p.terminal = nil
}
