package bus

import (
	"testing"

	"github.com/nats-io/nats.go"
)

func TestDeliveryEqualsTheLibrarysMetadata(t *testing.T) {
	for _, reply := range []string{
		"$JS.ACK.AVAILMON.c1.1.20.3.1740823200123456789.44",
		"$JS.ACK._.HASH.AVAILMON.c1.1.20.3.1740823200123456789.0",
		"$JS.ACK.hub.HASH.AVAILMON.c1.1.20.3.1740823200123456789.44.more",
		"$JS.ACK.AVAILMON.c1.1.20.3",
		"$JS.ACK.x.AVAILMON.c1.1.20.3.1740823200123456789.44",
		"_INBOX.a.b.c.1.2.3.4.5",
		"",
	} {
		var want delivery
		meta, wantErr := (&nats.Msg{Reply: reply, Sub: &nats.Subscription{}}).Metadata()
		if wantErr == nil {
			want = delivery{meta.Sequence.Stream, meta.Sequence.Consumer, uint64(meta.Timestamp.UnixNano()), meta.NumPending}
		}
		if got, err := parseDelivery(reply); got != want || (err == nil) != (wantErr == nil) {
			t.Errorf("%s: got %v (%v), want %v (%v)", reply, got, err, want, wantErr)
		}
	}
}

func FuzzDelivery(f *testing.F) {
	for _, seed := range []string{"", "$JS.ACK.......", "$JS.ACK.S.c.1.20.3.17.44", "$JS.ACK._.H.S.c.1.20.3.17.0.more", "$JS.ACK.S.c.1.2x.3.17.44"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, reply string) {
		got, err := parseDelivery(reply)
		if err != nil {
			return
		}
		meta, err := (&nats.Msg{Reply: reply, Sub: &nats.Subscription{}}).Metadata()
		if err != nil || got.sequence != meta.Sequence.Stream || got.delivered != meta.Sequence.Consumer || got.pending != meta.NumPending {
			t.Errorf("%q: got %v, and the library %+v (%v)", reply, got, meta, err)
		}
	})
}
