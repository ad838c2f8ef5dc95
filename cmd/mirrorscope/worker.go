package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/cluster"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

type workerCommand struct {
	nats    natsFlags
	logs    logFlags
	options cluster.WorkerOptions

	file, listen string
	access       crawler.Options
	login        loginFlags
	loginHosts   []string
}

func newWorkerCommand() *cobra.Command {
	c := workerCommand{options: cluster.WorkerOptions{Crawls: cluster.DefaultCrawls}}
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Crawl and compare for a fleet",
		Long: `Take crawl and compare jobs from a NATS server, for "scan --nats" and "serve".
A worker has no store, and can be started or stopped at any time.

Logins and proxies do not travel in jobs. Give a worker those that it needs,
with --config or the Access flags.`,
		Example: `  mirrorscope worker --nats nats://localhost:4222
  mirrorscope worker --config /etc/mirrorscope/mirrorscope.yaml --listen :9478`,
		Args: arguments(0, 0, "no arguments (--nats names the server)"),
		RunE: c.execute,
	}
	c.nats.register(cmd, "take jobs from the NATS server at this `URL`")
	flagGroup(cmd, "Access", func(f *pflag.FlagSet) {
		f.StringVarP(&c.file, "config", "c", "", "take the nats settings and the sites' logins from this YAML `FILE`")
		f.StringSliceVar(&c.loginHosts, "login-host", nil, "the `HOST` that gets --user, --header and --cookie (repeatable)")
	})
	registerMachine(cmd, &c.access)
	c.login.register(cmd)
	cmd.Flags().Var(wholeNumber(&c.options.Crawls, 1), "crawls", "crawl `N` sites at once")
	cmd.Flags().Var(value{set: wholeNumber(&c.options.Comparisons, 1).set}, "comparisons", "make `N` comparisons at once (default: one for each core)")
	cmd.Flags().StringVar(&c.listen, "listen", "", "serve metrics and health checks on this `HOST:PORT`")
	c.logs.register(cmd)
	return cmd
}

func (c *workerCommand) execute(cmd *cobra.Command, _ []string) (err error) {
	configured := new(config.Config)
	if c.file != "" {
		if configured, err = config.Load(c.file); err != nil {
			return withExitCode(exitUsage, err)
		}
	}
	connection, err := c.nats.resolve(configuredNATS(configured.NATS))
	if err != nil {
		return err
	}
	if c.options.Access, err = c.accessTo(configured); err != nil {
		return err
	}
	var listener net.Listener
	if c.listen != "" {
		if listener, err = net.Listen("tcp", c.listen); err != nil {
			return fmt.Errorf("cannot serve the metrics: %w; give --listen a free HOST:PORT", err)
		}
		defer listener.Close()
	}
	connection.Log = c.logs.logger(cmd)
	worker, err := cluster.NewWorker(cmd.Context(), connection, c.options)
	if err != nil {
		return err
	}
	if listener != nil {
		defer serveMetrics(listener, worker.Handler(), connection.Log)()
	}
	worker.Run(cmd.Context())
	return nil
}

func serveMetrics(listener net.Listener, handler http.Handler, log *slog.Logger) (stop func()) {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute}
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) }) // it ends only when it is closed
	return func() {
		server.Close()
		serving.Wait()
	}
}

// accessTo returns the function that gives a source what this worker has for it.
func (c *workerCommand) accessTo(configured *config.Config) (func(string) pipeline.Site, error) {
	loggedIn := c.access
	if err := cmp.Or(c.login.apply(&loggedIn), usage(loggedIn.Validate())); err != nil {
		return nil, err
	}
	switch {
	case len(c.loginHosts) == 0 && c.login.given():
		return nil, usagef("say with --login-host which host the login is for")
	case len(c.loginHosts) > 0 && !(pipeline.Site{Options: loggedIn}).HasLogin():
		return nil, usagef("--login-host needs a login: --user, --header or --cookie")
	}
	for i, host := range c.loginHosts {
		if c.loginHosts[i] = crawler.Host(strings.TrimSpace(host)); c.loginHosts[i] == "" {
			return nil, usagef("--login-host %s is not a host; give one such as staging.example.org", crawler.Redact(host))
		}
	}
	return cluster.Access(configured, c.access, loggedIn, c.loginHosts), nil
}
