package config_test

import (
	"fmt"

	"github.com/mirrorscope/mirrorscope/config"
)

func ExampleParse() {
	c, err := config.Parse("mirrorscope.yaml", []byte(`
sites:
  docs: https://docs.example.org/
  de: https://mirror.example.de/docs/
watches:
  - {name: docs, original: docs, copies: [de], every: 6h, probe: 100}
`))
	if err != nil {
		fmt.Println(err)
		return
	}
	w := c.Watches[0]
	fmt.Println(w.Name, w.Schedule, w.Copies[0].Source, w.Copies[0].Probe)
	// Output: docs every 6h https://mirror.example.de/docs/ 100
}
