package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/internal/cluster"
)

// natsFlags say how to reach a fleet. A token or password has no flag, since
// the machine's other users could read it.
type natsFlags struct {
	options cluster.Options
}

func (n *natsFlags) register(cmd *cobra.Command, purpose string) {
	o := &n.options
	flagGroup(cmd, "Fleet", func(f *pflag.FlagSet) {
		f.StringVar(&o.URL, "nats", "", purpose+" (login: $MIRRORSCOPE_NATS_TOKEN, or $MIRRORSCOPE_NATS_USER and $MIRRORSCOPE_NATS_PASSWORD)")
		f.StringVar(&o.CredsFile, "nats-creds", "", "log in to NATS with this .creds or NKey seed `FILE`")
		f.StringVar(&o.CAFile, "nats-ca", "", "use TLS, and trust the authorities in this PEM `FILE` for NATS")
		f.StringVar(&o.CertFile, "nats-cert", "", "show NATS the client certificate in this PEM `FILE`")
		f.StringVar(&o.KeyFile, "nats-key", "", "the `FILE` with that certificate's key")
	})
}

// resolve takes each setting from its flag, else from the configured ones, else from the environment.
func (n *natsFlags) resolve(configured cluster.Options) (cluster.Options, error) {
	given := n.options
	o := cluster.Options{
		URL:       cmp.Or(given.URL, configured.URL),
		CredsFile: cmp.Or(given.CredsFile, configured.CredsFile),
		CAFile:    cmp.Or(given.CAFile, configured.CAFile),
		CertFile:  cmp.Or(given.CertFile, configured.CertFile),
		KeyFile:   cmp.Or(given.KeyFile, configured.KeyFile),
		Token:     cmp.Or(configured.Token, os.Getenv("MIRRORSCOPE_NATS_TOKEN")),
		User:      cmp.Or(configured.User, os.Getenv("MIRRORSCOPE_NATS_USER")),
		Password:  cmp.Or(configured.Password, os.Getenv("MIRRORSCOPE_NATS_PASSWORD")),
	}
	if o.URL == "" {
		return o, usagef("name the NATS server with --nats, such as --nats nats://localhost:4222")
	}
	return o, usage(o.Validate())
}
