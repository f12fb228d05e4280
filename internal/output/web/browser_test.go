package web_test

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"availmon/internal/dev/testkit"
)

// tab is a page in real headless Chromium.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// browser is started by the first test that needs it, and shared.
var browser struct {
	once sync.Once
	ctx  context.Context
	stop func()
	err  error
}

func TestMain(m *testing.M) {
	m.Run()
	if browser.stop != nil {
		browser.stop()
	}
}

func startBrowser(program string) {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Env("TZ=America/Los_Angeles")) // the page must not use the browser's zone
	ctx, stopProcess := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, disconnect := chromedp.NewContext(ctx)
	browser.ctx, browser.stop, browser.err = ctx, func() { disconnect(); stopProcess() }, chromedp.Do(ctx)
}

// open opens a window with storage of its own. The test fails on any exception
// in the page, and on anything that the page's policy blocks.
func open(t *testing.T, address string) *tab {
	program := testkit.Program(t, "chromium", "chromium-browser", "google-chrome")
	browser.once.Do(func() { startBrowser(program) })
	testkit.Must(t, browser.err)
	ctx, closeTab := chromedp.NewContext(browser.ctx, chromedp.WithNewBrowserContext())
	ctx, stopWaiting := context.WithTimeout(ctx, 5*time.Minute)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		closeTab()
		stopWaiting()
		listening.Wait()
	})
	b := &tab{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 900))
	console := chromedp.Console(ctx)
	listening.Go(func() {
		for message, err := range console {
			// Tests provoke failed requests on purpose.
			if err == nil && (message.IsException() || message.Type == "error" && !strings.Contains(message.Text, "Failed to load resource")) {
				t.Errorf("in the page: %s", message)
			}
		}
	})
	b.do(chromedp.Navigate(address))
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	testkit.Must(b.t, chromedp.Do(b.ctx, steps...))
}

// eval returns the value of a script as text. It may be a promise.
func (b *tab) eval(script string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("Promise.resolve("+script+").then(String)", chromedp.EvalAwaitPromise))
	testkit.Must(b.t, err)
	return strings.ReplaceAll(text, "\u00a0", " ")
}

// text returns the text of all that a selector finds, joined by bars.
func (b *tab) text(selector string) string {
	b.t.Helper()
	return b.eval(fmt.Sprintf(`[...document.querySelectorAll(%s)].map((e) => e.textContent).join("|")`, strconv.Quote(selector)))
}

func (b *tab) await(selector, want string, matches func(got, want string) bool) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		if got := b.text(selector); !matches(got, want) {
			return fmt.Errorf("%s shows %q, want %q", selector, got, want)
		}
		return nil
	})
}

// sees waits until the selector's text is exactly this.
func (b *tab) sees(selector, want string) {
	b.t.Helper()
	b.await(selector, want, func(got, want string) bool { return got == want })
}

// finds waits until the selector's text holds this.
func (b *tab) finds(selector, want string) {
	b.t.Helper()
	b.await(selector, want, strings.Contains)
}

// click clicks with the mouse, once the element is there and nothing lies over it. The page
// may scroll itself between the aim and the click, so a miss is made harmless and tried again.
func (b *tab) click(selector string) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		point := b.eval(fmt.Sprintf(`((find) => {
			window.aim?.abort();
			window.aim = new AbortController();
			addEventListener("click", (event) => {
				if (find()?.contains(event.target)) return aim.abort();
				event.preventDefault();
				event.stopPropagation();
			}, { capture: true, signal: aim.signal });
			const e = find();
			e?.scrollIntoView({ block: "center" });
			const box = e?.getClientRects()[0], x = box?.x + box?.width / 2, y = box?.y + box?.height / 2;
			return box && e.contains(document.elementFromPoint(x, y)) ? x + " " + y : "";
		})(() => document.querySelector(%s))`, strconv.Quote(selector)))
		var x, y float64
		if _, err := fmt.Sscan(point, &x, &y); err != nil {
			return fmt.Errorf("%s cannot be clicked", selector)
		}
		b.do(chromedp.MouseClickXY(x, y))
		if b.eval("aim.signal.aborted") != "true" {
			return fmt.Errorf("a click on %s missed", selector)
		}
		return nil
	})
}

// fill types over what a field holds.
func (b *tab) fill(selector, text string) {
	b.t.Helper()
	b.click(selector)
	b.eval("document.activeElement.select()")
	b.do(chromedp.KeyEvent(text))
}

// choose picks from a menu, whose list headless Chromium does not draw.
func (b *tab) choose(selector, value string) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		if b.eval(fmt.Sprintf(`((menu, value) => !!menu && (menu.value = value) === menu.value && menu.dispatchEvent(new Event("change")))(document.querySelector(%q), %q)`, selector, value)) != "true" {
			return fmt.Errorf("%s does not offer %q", selector, value)
		}
		return nil
	})
}

// check has a form show what it would change, and waits until that holds the text.
func (b *tab) check(want string) {
	b.t.Helper()
	b.click("#send")
	b.await("#effect", want, func(got, want string) bool { return got != "" && strings.Contains(got, want) })
}

// confirm does what a form has shown, and waits for the form to close.
func (b *tab) confirm() {
	b.t.Helper()
	b.click("#send")
	b.sees("dialog[open] h2", "")
}

// sign fills in why and who.
func (b *tab) sign(why string) {
	b.t.Helper()
	b.fill("[name=reason]", why)
	b.fill("[name=who]", "noc")
}

// holds waits until a script has this value.
func (b *tab) holds(script, want string) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		if got := b.eval(script); got != want {
			return fmt.Errorf("%s is %q, want %q", script, got, want)
		}
		return nil
	})
}

// download returns what a function makes of the JSON that a menu offers.
func (b *tab) download(menu, function string) string {
	b.t.Helper()
	return b.eval(fmt.Sprintf(`fetch(document.querySelector(%q).href).then((r) => r.json()).then(%s)`, menu+` a[href$="format=json"]`, function))
}

// fits waits until nothing scrolls sideways, and no text is cut off.
func (b *tab) fits() {
	b.t.Helper()
	b.holds(`[document.documentElement, ...document.querySelectorAll("main *, dialog[open]")]
		.filter((e) => e.scrollWidth > e.clientWidth + 1 || e.matches(".fleet bdi") && e.scrollHeight > e.clientHeight + 1)
		.filter((e) => e === document.documentElement || e instanceof HTMLElement && !e.matches(".unseen, .day, input, select") && getComputedStyle(e).overflowX !== "visible")
		.map((e) => e.tagName + " in " + e.closest("section")?.id).join()`, "")
}

// tabTo presses Tab until the focus is on what a selector finds.
func (b *tab) tabTo(selector string) {
	b.t.Helper()
	b.holds(fmt.Sprintf("!!document.querySelector(%q)", selector), "true")
	for range 200 {
		if b.eval(fmt.Sprintf("document.activeElement.matches(%q)", selector)) == "true" {
			return
		}
		b.do(chromedp.KeyEvent("\t"))
	}
	b.t.Fatalf("the keyboard does not reach %s", selector)
}

// awaitText returns the selector's text, once it has some.
func (b *tab) awaitText(selector string) string {
	b.t.Helper()
	b.await(selector, "", func(got, _ string) bool { return got != "" })
	return b.text(selector)
}
