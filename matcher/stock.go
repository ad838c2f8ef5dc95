package matcher

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/internal/base/slug"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Strangers have pages in common: the post that a generator starts with, the pages
// that show off a theme, a policy from a form. They are known here by their kind.

// A provenance is where a page's text seems to come from.
type provenance int

const (
	authored provenance = iota
	// placed is for a short page that has one path under two names, as a theme's have.
	placed
	// demo is for a page that reads like a theme's, and may be an article about one.
	demo
	stock
)

// blindTexts are phrases of the passages that designers use in place of Lorem ipsum.
const blindTexts = `behind the word mountains|a wonderful serenity has taken possession|gregor samsa woke from troubled|djs flock by when|li europan lingues|` +
	`european languages are members of the same family|this mistaken idea of denouncing|we denounce with righteous indignation|simply dummy text of the printing|` +
	`distracted by the readable content of a page`

var (
	// legalHeading is what policies and licences are called.
	legalHeading = pattern(`privacy|\bterms\b.{0,12}\b(use|service|conditions|sale)|^terms$|\bt&cs?\b|cookie.?(policy|notice)|^cookies$|disclaimer|\beula\b|` +
		`\blicen[sc]es?\b|legal (notice|information)|^legal$|(refund|returns?|shipping|cancellation|acceptable use|dmca|comment) policy|code of conduct|^copyright|` +
		`^contribut(ing|e)\b|how to contribute|accessibility statement|datenschutz|impressum|\bagb\b|nutzungsbedingungen|widerruf|haftungsausschluss|` +
		`mentions l[eé]gales|confidentialit[eé]|conditions g[eé]n[eé]rales|privacidad|aviso legal|t[eé]rminos|termos de|termini e|voorwaarden|prywatno|regulamin|` +
		`конфиденциальности|пользовательское соглашение|gizlilik|kebijakan privasi|隐私|隱私|用户协议|服务条款|プライバシー|利用規約|개인정보|이용약관`)
	// stockHeading is what first posts and a generator's own pages are called.
	stockHeading = pattern(`^(hello,? world|hallo welt|hola,? mundo|bonjour tout le monde|ciao mondo|olá,? mundo|привет,? мир|世界，您好|你好，?世界|` +
		`sample page|beispiel.?seite|página de (ejemplo|exemplo)|page d.exemple|pagina di esempio|пример страницы|示例页面|サンプルページ|` +
		`welcome to (jekyll|hexo|hugo|ghost|wordpress|octopress|gatsby|phpbb\d?|discourse)|page not found|404\b.*|not found|search( results)?|api help|` +
		`log ?in|sign ?(in|up)|register|my account|(shopp?ing )?cart|checkout)\W*$`)
	// demoHeading is what a theme calls the pages that show it off.
	demoHeading = pattern(`\b(demo|sample|example|placeholder|dummy|lorem|starter|markdown|typography|style ?guide|shortcodes?|elements|components|template|theme|` +
		`(first|second|third|test|future|another) (blog )?post|a post with|(blog post|paper title|portfolio item|project|talk|teaching experience) (number )?\d|` +
		`test|emoji|rich content|math typesetting|getting started|inner page|single (post|page)|(blog|portfolio|service|product) (single|details?))\b`)
	// stockOpening is how stock posts tell their owner to replace them, and how licences start.
	stockOpening = strings.Split(`this is your first post|this is your very first post|this is an example page|edit or delete it|find this post in your|this is the base jekyll theme|`+
		`permission is hereby granted, free of charge|redistribution and use in source and binary|gnu general public licen|`+
		`gnu free documentation licen|gnu lesser general public licen|`+
		`offers a sample of basic markdown|hugo ships with several|emoji can be enabled in a hugo|mathematical notation in a hugo|this is a sample blog post|`+
		`powered by the academic pages template|powered by the academicpages template|write your biography here|how this api document is organized|this is my first post on my new|`+
		blindTexts, "|")

	// vendored are the folders of libraries, which come with pages that show them off.
	vendored = pattern(`(^|/)(vendors?|node_modules|bower_components|assets|fonts|wp-content|wp-includes)/`)

	toolWords = lazyVocabulary(`markdown mdx theme themes template templates jekyll hugo hexo gatsby astro wowchemy ghost wordpress shortcode shortcodes
		frontmatter yaml toml yml liquid kramdown mathjax katex bootstrap layout layouts demo sample placeholder blockquote blockquotes`)
	latinWords = lazyVocabulary(`lorem ipsum dolor sit amet consectetur adipiscing adipisicing elit sed eiusmod tempor incididunt ut labore dolore magna aliqua enim
		minim veniam quis nostrud ullamco laboris nisi aliquip ea commodo consequat duis aute irure reprehenderit voluptate velit esse cillum fugiat nulla pariatur
		excepteur sint occaecat cupidatat proident sunt culpa officia deserunt mollit anim laborum vestibulum pellentesque mauris nunc quam vitae eget nec vel
		aliquam donec morbi praesent vivamus etiam nullam fusce curabitur suspendisse phasellus maecenas integer aenean proin cras nam quisque tincidunt ornare
		ultrices ultricies viverra lacus lectus ligula libero purus risus turpis tellus tortor urna varius sapien semper sagittis rutrum pretium posuere porttitor
		pharetra orci odio nibh neque metus mattis massa malesuada luctus lobortis leo laoreet lacinia justo interdum imperdiet iaculis hendrerit gravida fringilla
		feugiat fermentum felis faucibus facilisis euismod eros erat elementum eleifend egestas efficitur dui dignissim dictum diam dapibus cursus convallis congue
		condimentum blandit bibendum augue auctor arcu accumsan ac quia quae quas quod quos quo aut autem eum eos eius atque voluptas voluptatem voluptatum
		voluptates voluptatibus dolorem dolores dolorum doloremque nihil omnis rerum nemo nobis nostrum illum illo ipsam ipsa iste iusto magnam magni maxime minima
		modi molestiae molestias natus necessitatibus numquam odit optio perferendis perspiciatis porro possimus quaerat quasi quibusdam quidem quisquam ratione
		recusandae repellat repellendus repudiandae saepe sapiente sequi similique soluta suscipit tempora tempore temporibus tenetur totam ullam unde veritatis
		vero accusamus accusantium adipisci alias aliquid animi aperiam architecto asperiores aspernatur assumenda beatae blanditiis commodi consequatur
		consequuntur corporis corrupti cumque cupiditate debitis delectus deleniti dicta dignissimos distinctio ducimus eaque earum eligendi eveniet excepturi
		exercitationem expedita explicabo facere facilis fuga fugit harum hic impedit incidunt inventore itaque iure laboriosam laudantium maiores mollitia nesciunt
		occaecati officiis placeat praesentium provident reiciendis`)
)

func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

func lazyVocabulary(words string) func() vocabulary {
	return sync.OnceValue(func() vocabulary { return newVocabulary(words) })
}

// writtenText returns a page's own text without dummy text, and the size of that.
func writtenText(p *snapshot.Page, template *shingle.Template) (text string, filler int) {
	const enough = 32 << 10
	var written strings.Builder
	for b := range shingle.Blocks(p.Text) {
		if template.Has(b) || written.Len() > enough {
			continue
		}
		latin, all := 0, 0
		for w := range wordsOf(b.Text) {
			if all++; latinWords()[w.hash] {
				latin++
			}
		}
		if latin >= 2 && share(latin, all) >= fillerShare {
			filler += len(b.Text)
		} else {
			written.WriteString(b.Text + "\n")
		}
	}
	return written.String(), filler
}

// provenanceOf judges a page by its headings and by how its written text opens.
// A front page is named after its site, so only its text counts.
func provenanceOf(p *snapshot.Page, front bool, text string, filler int) provenance {
	const opening, longestHeading, fewTools = 1500, 70, 2
	var headings []string
	if !front || !strings.HasPrefix(p.Path, "index.") {
		first, _, _ := strings.Cut(text, "\n")
		headings = []string{headingOf(p), first, strings.NewReplacer("-", " ", "_", " ").Replace(slug.Of(p.Path))}
	}
	headed := func(pattern func() *regexp.Regexp, longest int) bool {
		return slices.ContainsFunc(headings, func(h string) bool { return len(h) <= longest && pattern().MatchString(strings.ToLower(h)) })
	}
	start := strings.ToLower(text[:min(len(text), opening)])
	opensAsStock := slices.ContainsFunc(stockOpening, func(phrase string) bool { return strings.Contains(start, phrase) })
	switch {
	case headed(legalHeading, labelSize), headed(stockHeading, labelSize), filler > len(text), vendored().MatchString(p.Path),
		!front && opensAsStock:
		return stock
	case headed(demoHeading, longestHeading), 4*filler > len(text), toolWords().count(start) >= fewTools, opensAsStock:
		return demo
	}
	return authored
}
