package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
)

const (
	defaultMaxAge   = 7 * 24 * time.Hour
	defaultMaxBytes = 2 << 30
	leastMaxBytes   = 1 << 20
)

// noRoom has the server's error codes for too little storage: on the server, in the account, or in a cluster.
var noRoom = map[jetstream.ErrorCode]bool{10047: true, 10023: true, 10002: true, 10122: true, 10005: true}

// stream returns the stream, making it if it is missing.
func (b *Bus) stream(ctx context.Context) (jetstream.Stream, error) {
	stream, err := b.js.Stream(ctx, b.config.Stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = b.create(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("the stream %s at %s: %w", b.config.Stream, b.Address(), b.explain(err))
	}
	return stream, nil
}

// subjects returns what the stream must take. Shards on the default stream share it.
func (b *Bus) subjects() []string {
	if b.config.Stream != config.DefaultStream && len(b.config.Subjects) > 0 {
		return append([]string{b.ops + ">"}, b.config.Subjects...)
	}
	return []string{allIndications, opsPrefix + ">"}
}

// matchesAny reports whether one of the filters takes all of a subject, which may have wildcards itself.
func matchesAny(subject string, filters []string) bool {
	return slices.ContainsFunc(filters, func(filter string) bool { return server.SubjectMatchesFilter(subject, filter) })
}

func (b *Bus) create(ctx context.Context) (jetstream.Stream, error) {
	settings := b.configured(jetstream.StreamConfig{
		Name: b.config.Stream, Subjects: b.subjects(), MaxAge: defaultMaxAge, MaxBytes: defaultMaxBytes, Replicas: 1,
	})
	for {
		stream, err := b.js.CreateStream(ctx, settings)
		var refusal *jetstream.APIError
		if errors.As(err, &refusal) && noRoom[refusal.ErrorCode] && b.config.MaxBytes == 0 && settings.MaxBytes > leastMaxBytes {
			settings.MaxBytes /= 2
			continue
		}
		if err == nil {
			b.log.Info("made the stream", "stream", settings.Name, "max_age", settings.MaxAge.String(), "max_bytes", settings.MaxBytes, "replicas", settings.Replicas)
			if own := b.conn.ConnectedDomain(); own != "" && b.config.Domain == "" {
				b.log.Warn("the new stream is in this server's own JetStream domain; if the stream is kept in another, as behind a leaf node, delete this one and set nats.domain", "domain", own)
			}
		}
		return stream, err
	}
}

// configured returns the settings with what the config states explicitly.
func (b *Bus) configured(s jetstream.StreamConfig) jetstream.StreamConfig {
	s.MaxAge = cmp.Or(time.Duration(b.config.MaxAge), s.MaxAge)
	s.MaxBytes = cmp.Or(int64(b.config.MaxBytes), s.MaxBytes)
	s.Replicas = cmp.Or(b.config.Replicas, s.Replicas)
	if s.MaxAge > 0 {
		s.Duplicates = min(s.Duplicates, s.MaxAge)
	}
	if b.server != nil {
		s.Subjects = b.subjects()
	}
	return s
}

// reconcile applies the config to the embedded server's stream, which nobody else
// manages. On an external server the stream's own settings stand.
func (b *Bus) reconcile(ctx context.Context, have jetstream.StreamConfig) {
	want := b.configured(have)
	log := b.log.With("stream", have.Name)
	differs := want.MaxAge != have.MaxAge || want.MaxBytes != have.MaxBytes || want.Replicas != have.Replicas || !slices.Equal(want.Subjects, have.Subjects)
	if b.server != nil {
		if !differs {
			return
		}
		if _, err := b.js.UpdateStream(ctx, want); err != nil {
			log.Warn("cannot apply the config to the stream", "err", err)
		}
		return
	}
	if differs {
		log.Warn("the stream keeps its own settings, which differ from the config's", "max_age", have.MaxAge.String(), "max_bytes", have.MaxBytes, "replicas", have.Replicas)
	}
	wanted := b.config.Subjects
	if len(wanted) == 0 {
		wanted = []string{allIndications}
	}
	for _, doubt := range doubts(have, wanted) {
		log.Warn("the stream's settings are doubtful", "cause", doubt)
	}
}
