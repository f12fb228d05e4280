package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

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

func serveBare(configFile string) {
	s := must(server.NewServer(must(server.ProcessConfigFile(configFile))))
	s.Start()
	s.WaitForShutdown()
}

// natsServer starts a NATS server with JetStream and more settings, and returns it with its URL.
func (r *run) natsServer(more string) (*process, string) {
	address := freeAddress()
	monitoring := freeAddress()
	file := filepath.Join(r.dir, "nats.conf")
	check(os.WriteFile(file, fmt.Appendf(nil, "listen: %q\nhttp: %q\njetstream {store_dir: %q}\n%s\n", address, monitoring, r.dir, more), 0o600))
	return r.start(monitoring, "/healthz?js-server-only=true", must(os.Executable()), bareServerCommand, file), "nats://" + address
}

// bareServer starts a NATS server with the stream and no availmon, and returns its URL.
func (r *run) bareServer() string {
	_, url := r.natsServer("")
	must(r.connect(url).CreateStream(r.ctx, jetstream.StreamConfig{Name: config.DefaultStream, Subjects: []string{wire.SubjectPrefix + ">"}}))
	return url
}
