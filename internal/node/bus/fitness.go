package bus

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/wire"
)

// This file judges a stream that somebody else has made.

// mirrorSilence is far more than the second or two between the heartbeats that a mirror gets.
const mirrorSilence = 30 * time.Second

// unreadable returns why a stream cannot be read at all, or nil.
func unreadable(s jetstream.StreamConfig) error {
	if s.Retention == jetstream.WorkQueuePolicy {
		return fmt.Errorf("the stream %s is a work queue, which gives each message once and then deletes it; make it with the retention limits", s.Name)
	}
	return nil
}

// unwritable returns why records and imports cannot travel through a stream, or nil.
func unwritable(s jetstream.StreamConfig) error {
	switch {
	case s.Mirror != nil:
		return fmt.Errorf("the stream %s is a mirror, which stores nothing of its own; use a daemon that reads its origin, %s", s.Name, s.Mirror.Name)
	case s.NoAck:
		return fmt.Errorf("the stream %s has no_ack set, so no sender can tell whether a message was stored", s.Name)
	}
	return unreadable(s)
}

// refusing returns why no more indications can reach a stream for now, or nil.
// Reading goes on, but a daemon that can hear nothing must not pass for ready.
func refusing(info *jetstream.StreamInfo) error {
	settings := info.Config
	state := info.State
	mirror := info.Mirror
	switch {
	case settings.Sealed:
		return fmt.Errorf("the stream %s is sealed, so senders are refused", settings.Name)
	case mirror != nil && (mirror.Error != nil || mirror.Active < 0 || mirror.Active > mirrorSilence):
		return fmt.Errorf("the stream %s is a mirror that does not hear from its origin, %s", settings.Name, mirror.Name)
	case settings.Discard != jetstream.DiscardNew || state.Msgs == 0:
		return nil
	case settings.MaxMsgs > 0 && int64(state.Msgs) >= settings.MaxMsgs,
		// The size of the next message is not known, so there must be room for two of the usual size.
		settings.MaxBytes > 0 && int64(state.Bytes+2*state.Bytes/state.Msgs) > settings.MaxBytes:
		return fmt.Errorf("the stream %s is full and discards new messages, so senders are refused; set its discard policy to old, or raise its limits", settings.Name)
	}
	return nil
}

// doubts returns the ways in which a stream's settings could lose what is sent on the wanted subjects.
func doubts(s jetstream.StreamConfig, wanted []string) (all []error) {
	doubt := func(holds bool, text string) {
		if holds {
			all = append(all, errors.New(text))
		}
	}
	if err := unwritable(s); err != nil {
		all = append(all, fmt.Errorf("records and imports will be refused: %w", err))
	}
	doubt(s.Retention != jetstream.LimitsPolicy, "its retention is not limits, so it can drop what this daemon has not committed")
	doubt(s.Storage == jetstream.MemoryStorage, "it is kept in memory, so a restart of NATS can lose what this daemon has not committed")
	doubt(s.Discard == jetstream.DiscardNew, "it discards new messages, so senders are refused whenever it is full")
	doubt(s.MaxMsgsPerSubject > 0, "it limits the messages of each subject, so it can drop those that this daemon has not read")
	doubt(s.SubjectTransform != nil && !strings.HasPrefix(s.SubjectTransform.Destination, wire.SubjectPrefix),
		"it stores messages under other subjects than "+allIndications+", which this daemon skips")
	for _, subject := range wanted {
		doubt(!matchesAny(subject, s.Subjects) && s.Mirror == nil && len(s.Sources) == 0, "it does not take all of "+subject+", only "+strings.Join(s.Subjects, " and "))
	}
	return all
}
