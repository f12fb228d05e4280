package bus

import (
	"fmt"
	"strings"
)

// delivery is what a message's reply subject says of it.
type delivery struct {
	sequence  uint64 // in the stream
	delivered uint64 // its number among the consumer's messages
	stored    uint64 // when, in Unix nanoseconds
	pending   uint64 // how many messages follow it
}

// parseDelivery reads what Msg.Metadata does, without its allocations, which
// cost more than counting a message of one indication. The subject is
//
//	$JS.ACK.[domain.account.]stream.consumer.attempt.sequence.delivered.stored.pending[.more]
func parseDelivery(reply string) (delivery, error) {
	tokens := strings.Count(reply, ".") + 1
	skip := 5
	if tokens >= 11 {
		skip = 7
	}
	var numbers [4]uint64
	ok := tokens == 9 || tokens >= 11
	rest := reply
	for range skip {
		rest = rest[strings.IndexByte(rest, '.')+1:]
	}
	for i, field := 0, 0; ok && i < len(rest) && field < len(numbers); i++ {
		if digit := rest[i] - '0'; digit <= 9 {
			numbers[field] = numbers[field]*10 + uint64(digit)
		} else {
			field++
			ok = rest[i] == '.'
		}
	}
	if !ok || !strings.HasPrefix(reply, "$JS.ACK.") {
		return delivery{}, fmt.Errorf("%q is not the reply subject of a JetStream message", reply)
	}
	return delivery{numbers[0], numbers[1], numbers[2], numbers[3]}, nil
}
