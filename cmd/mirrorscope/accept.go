package main

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/server/web"
)

type acceptCommand struct {
	file, address  string
	choice         watch.Choice
	list, withdraw bool
}

func newAcceptCommand() *cobra.Command {
	var c acceptCommand
	cmd := &cobra.Command{
		Use:   "accept WATCH [COPY]",
		Short: "Accept what a watch found, so that it raises no alarm",
		Long: `Have the running daemon accept the differences that a copy's last run found, or
the related sites of a scan. Each raises no alarm for as long as it stays exactly
as it is; any other difference still does.

The daemon is the one of --config or --url, and otherwise the one at the default
address. Without --config its token comes from $MIRRORSCOPE_TOKEN.`,
		Example: `  mirrorscope accept --list
  mirrorscope accept docs docs-de
  mirrorscope accept docs docs-de --withdraw --id 3f9a1c07`,
		Args: arguments(0, 2, "a watch and one of its copies"),
		RunE: c.execute,
	}
	flags := cmd.Flags()
	flags.BoolVar(&c.list, "list", false, "only list what is open and what is accepted, of all watches if none is named")
	flags.BoolVar(&c.withdraw, "withdraw", false, "withdraw acceptances")
	flags.StringSliceVar(&c.choice.IDs, "id", nil, "take only the difference with this `ID`; repeatable")
	flags.StringVar(&c.choice.Report, "report", "", "refuse if there has been a run since the report with this `ID`")
	flags.StringVarP(&c.file, "config", "c", "", "the daemon's configuration `FILE`")
	flags.StringVar(&c.address, "url", "", "the `URL` of the daemon's pages")
	return cmd
}

func (c *acceptCommand) execute(cmd *cobra.Command, args []string) error {
	args = append(args, "", "")
	c.choice.Watch, c.choice.Copy = args[0], args[1]
	switch {
	case c.list && (c.withdraw || c.choice.IDs != nil):
		return usagef("--list takes neither --withdraw nor --id")
	case !c.list && c.choice.Watch == "":
		return usagef("name a watch and one of its copies; --list shows what is open")
	case cmd.Flags().Changed("id") && len(c.choice.IDs) == 0:
		return usagef("--id is empty; give an id that --list shows")
	}
	daemon, err := c.client()
	if err != nil {
		return withExitCode(exitUsage, err)
	}
	reviews := make([]watch.Review, 1)
	switch {
	case c.list:
		reviews, err = daemon.Reviews(cmd.Context(), c.choice.Watch, c.choice.Copy)
	case c.withdraw:
		reviews[0], err = daemon.Withdraw(cmd.Context(), c.choice)
	default:
		reviews[0], err = daemon.Accept(cmd.Context(), c.choice)
	}
	if err != nil {
		return err
	}
	return printReviews(cmd, reviews)
}

func (c *acceptCommand) client() (*web.Client, error) {
	settings := config.Server{Listen: config.DefaultListen, Token: config.Secret(os.Getenv("MIRRORSCOPE_TOKEN"))}
	if c.file != "" {
		loaded, err := config.Load(c.file)
		if err != nil {
			return nil, err
		}
		settings = loaded.Server
	}
	if c.address == "" {
		return web.NewClient(settings)
	}
	if !strings.Contains(c.address, "://") {
		c.address = "http://" + c.address
	}
	address, err := url.Parse(c.address)
	if err != nil || address.Host == "" {
		return nil, usagef("--url is not the address of a daemon; give one such as http://%s/", config.DefaultListen)
	}
	return &web.Client{URL: address, Token: settings.Token}, nil
}

func printReviews(cmd *cobra.Command, reviews []watch.Review) error {
	if len(reviews) == 0 {
		cmd.Println("Nothing is open, and nothing is accepted.")
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	row := func(state string, d watch.Difference) {
		place := d.Path
		if d.Pages > 0 {
			place = phrase.Count(d.Pages, "page")
		}
		fmt.Fprintf(table, "  %.8s\t%s\t%s\t%s\t%s\n", phrase.Plain(d.ID), state, phrase.Plain(strings.TrimSpace(string(d.Status)+" "+d.Kind.Noun())),
			phrase.Shorten(cmp.Or(place, "-"), 50), phrase.Shorten(d.Detail, 70))
	}
	for _, r := range reviews {
		fmt.Fprintln(table, phrase.Plain(fmt.Sprintf("%s: %s, with %d open and %d accepted", strings.TrimSpace(r.Watch+" "+r.Copy), r.Health, len(r.Differences), len(r.Accepted))))
		for _, d := range r.Differences {
			row("open", d)
		}
		for _, a := range r.Accepted {
			row("accepted", a.Difference)
		}
	}
	return table.Flush()
}
