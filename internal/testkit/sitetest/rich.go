package sitetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Rich returns a site with much of what real ones have: a template, folders, tables, forms,
// code and pictures, files that pages use, and pages and files that nothing links to.
// Its pages are well formed, and write out every tag.
func Rich(seed uint64, pages int) Site {
	random := rand.New(rand.NewPCG(seed, 0))
	site := Site{
		"site.css": "p{margin:0;background:url(img/paper.png)}", "app.js": "start();", "icon.png": "icon", "card.png": "card",
		"img/paper.png": "paper", "img/plot.png": "plot", "files/tool.zip": "PK tool", "files/unlinked.pdf": "%PDF", ".well-known/security.txt": "Contact: a@site.example",
	}
	const unlinked = 2
	for i := range pages {
		up := strings.Repeat("../", strings.Count(RichPath(i), "/"))
		link := func(to int) string {
			path := RichPath(to)
			if to > 0 && random.IntN(2) == 0 { // as a server would have it
				path = strings.TrimSuffix(path, "index.html")
			}
			return fmt.Sprintf(`<a href="%s">%s</a>`, up+path, words(random, 2))
		}
		var body strings.Builder
		for range 5 + random.IntN(4) {
			block := richBlocks[random.IntN(len(richBlocks))]
			for strings.Contains(block, "WORDS") {
				block = strings.Replace(block, "WORDS", words(random, 2+random.IntN(8)), 1)
			}
			fmt.Fprintf(&body, "%s\n<p>%s</p>\n", strings.ReplaceAll(block, "UP", up), words(random, 12))
		}
		for _, to := range []int{2*i + 1, 2*i + 2, random.IntN(i + 1)} {
			if to < pages-unlinked {
				fmt.Fprintf(&body, "<p>%s</p>\n", link(to))
			}
		}
		site[RichPath(i)] = fmt.Sprintf(richFrame, i, up, body.String())
	}
	return site
}

// RichPath returns the path of page i of a rich site.
func RichPath(i int) string {
	switch {
	case i == 0:
		return "index.html"
	case i%3 == 0:
		return fmt.Sprintf("guide/part%d/index.html", i)
	}
	return fmt.Sprintf("page%d.html", i)
}

const richFrame = `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Page %[1]d</title>
<meta name="description" content="All about topic %[1]d"><meta property="og:image" content="%[2]scard.png">
<link rel="stylesheet" href="%[2]ssite.css" media="all"><link rel="icon" href="%[2]sicon.png">
<script src="%[2]sapp.js" defer=""></script><script src="https://cdn.example/lib.js" integrity="sha384-abc"></script></head>
<body class="docs"><nav aria-label="Main"><a href="%[2]sindex.html" title="Front page">Home</a></nav>
<main id="content"><h1>Topic %[1]d</h1>
%[3]s</main><footer><small>Made for tests.</small></footer></body></html>
`

var richBlocks = []string{
	`<p class="note">WORDS <em>not</em> <strong>WORDS</strong> &amp; <abbr title="WORDS">WORDS</abbr></p>`,
	`<ol start="3"><li>WORDS</li><li value="9">WORDS <code>WORDS</code></li></ol>`,
	`<table><thead><tr><th scope="col">WORDS</th></tr></thead><tbody><tr><td colspan="2">WORDS</td></tr></tbody></table>`,
	"<pre><code class=\"language-sh\">WORDS\n    WORDS</code></pre><button data-clipboard-text=\"WORDS\" onclick=\"copy(this)\">Copy</button>",
	`<figure><img src="UPimg/plot.png" alt="WORDS" width="80"><figcaption>WORDS</figcaption></figure>`,
	`<form action="https://forms.example/send" method="post"><label for="n">WORDS</label><input id="n" name="name" placeholder="WORDS">` +
		`<select name="size"><option value="1" selected="">WORDS</option></select><textarea name="text">WORDS</textarea></form>`,
	`<details open=""><summary>WORDS</summary><p style="color:red">WORDS</p></details>`,
	`<svg viewBox="0 0 9 9"><path d="M0 0h9v9z" fill="red"></path></svg>`,
	`<p><a href="UPfiles/tool.zip" download="">WORDS</a> <a href="https://other.example/a?b=c#d" rel="nofollow">WORDS</a></p>`,
	`<script type="application/ld+json">{"name":"WORDS"}</script><template><b>WORDS</b></template>`,
	`<blockquote cite="https://other.example/q"><p lang="fr" dir="ltr">WORDS <time datetime="2020-01-02">WORDS</time></p></blockquote>`,
}
