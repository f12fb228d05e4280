package notify

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestChatServiceGetsText(t *testing.T) {
	texts := make(chan string, 1)
	chat := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var body struct{ Text string }
		_ = json.NewDecoder(r.Body).Decode(&body) // which leaves it empty
		texts <- body.Text
	}))
	defer chat.Close()
	b := newBench(t)
	b.configure("webhooks: [%q]", chat.URL)

	b.send(100, 112, "<!channel> & @all\n[x](y)")
	if got, want := <-texts, "RESOLVED: &lt;!channel&gt; &amp; @\u200ball [x]\u200b(y) (down)"; !strings.HasPrefix(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	b.send(100, 0, slices.Repeat([]string{"a"}, batchSize)...)
	if lines := strings.Split(<-texts, "\n"); len(lines) != textLines+1 || !strings.HasPrefix(lines[0], "FIRING: a (down)") || lines[textLines] != "and 480 more" {
		t.Errorf("got %q", lines)
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	t.Parallel()
	posted := make(chan time.Time, 100)
	busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		posted <- time.Now()
		w.Header().Set("Retry-After", "2")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	defer busy.Close()
	b := newBench(t)
	b.configure("webhooks: [%q]", busy.URL)
	b.send(100, 0, "a")
	first := <-posted
	b.send(100, 0, "b") // news must not cut the wait short
	if waited := (<-posted).Sub(first); waited < 2*time.Second {
		t.Errorf("posted again after %s", waited)
	}
}

func TestCursorMovesOnlyAfterTheAnswer(t *testing.T) {
	begun := make(chan struct{})
	release := make(chan struct{})
	hook := newEndpoint(t, httptest.NewServer, func(int) int { close(begun); <-release; return http.StatusOK })
	b := newBench(t)
	b.configure("webhooks: [{url: %q, name: w}]", hook.URL)
	b.send(100, 0, "a")
	<-begun
	b.locked(func() {
		if cursor, saved := b.cursors["w"]; cursor != 0 || !saved {
			t.Errorf("during the post the cursors are %v", b.cursors)
		}
	})
	close(release)
	b.await("the cursor", func() (moved bool) { b.locked(func() { moved = b.cursors["w"] == 1 }); return moved })
}
