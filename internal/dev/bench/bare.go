package main

import (
	"context"
	"net/netip"
	"os"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/wire"
)

// These commands make this program a baseline's consumer or server, so that those too are processes of their own.
const (
	bareConsumerCommand = "bare-consumer"
	bareServerCommand   = "bare-server"
)

func consumeBare(url string) {
	r := &run{ctx: context.Background()}
	consumer := must(r.connect(url).CreateConsumer(r.ctx, config.DefaultStream, jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true}))
	left := consumer.CachedInfo().NumPending
	done := make(chan struct{})
	must(consumer.Consume(func(jetstream.Msg) {
		left--
		if left == 0 {
			close(done)
		}
	}, jetstream.PullMaxMessages(20_000)))
	<-done
}

func serveBare(dir, address, monitoring string) {
	port := func(address string) int { return int(netip.MustParseAddrPort(address).Port()) }
	s := must(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: port(address), HTTPHost: "127.0.0.1", HTTPPort: port(monitoring), JetStream: true, StoreDir: dir, NoLog: true,
	}))
	s.Start()
	s.WaitForShutdown()
}

// bareServer starts a NATS server with the stream and no availmon, and returns its URL.
func (r *run) bareServer() string {
	address := freeAddress()
	monitoring := freeAddress()
	r.start(monitoring, "/healthz", must(os.Executable()), bareServerCommand, r.dir, address, monitoring)
	url := "nats://" + address
	must(r.connect(url).CreateStream(r.ctx, jetstream.StreamConfig{Name: config.DefaultStream, Subjects: []string{wire.SubjectPrefix + ">"}}))
	return url
}
