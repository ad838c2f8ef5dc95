package action

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// phrases lists, by kind, what a URL or the label of a link says when it acts.
// Case, accents, spaces and punctuation do not matter.
var phrases = map[Kind]string{
	SignOut: `log out, log off, sign out, sign off, user logout, logout user, do logout, customer logout, end session,
		log me out, sign me out, abmelden, abmeldung, ausloggen, déconnexion, déconnecter, se déconnecter, me déconnecter,
		cerrar sesión, salir, desconectar, desconectarse, sair, terminar sessão, encerrar sessão, esci, disconnetti,
		uitloggen, afmelden, logga ut, logg ut, log ud, kirjaudu ulos, wyloguj, wyloguj się, odhlásit, odhlásit se,
		odhlásiť, kijelentkezés, deconectare, odjava, çıkış, çıkış yap, αποσύνδεση, выход, выйти, вихід, вийти, изход,
		ログアウト, サインアウト, 退出, 退出登录, 登出, 注销, 로그아웃, đăng xuất, keluar, ออกจากระบบ, تسجيل الخروج, خروج, התנתק, התנתקות, लॉग आउट`,
	Cart: `add to cart, add to basket, add to bag, add to trolley, add2cart, add cart, cart add, basket add, buy now,
		remove from cart, remove item, empty cart, clear cart, add to wishlist, add to compare, add to favorites,
		add to favourites, in den warenkorb, in den einkaufswagen, zum warenkorb hinzufügen, jetzt kaufen,
		ajouter au panier, ajout panier, añadir al carrito, agregar al carrito, añadir a la cesta, adicionar ao carrinho,
		aggiungi al carrello, in winkelwagen, toevoegen aan winkelwagen, in winkelmand, lägg i varukorgen, lägg i varukorg,
		læg i kurv, legg i handlekurv, lisää ostoskoriin, dodaj do koszyka, do koszyka, do košíku, přidat do košíku, kosárba,
		adaugă în coș, sepete ekle, προσθήκη στο καλάθι, в корзину, добавить в корзину, до кошика, カートに入れる, カートに追加,
		加入购物车, 加入購物車, 장바구니 담기, thêm vào giỏ hàng, tambah ke keranjang, หยิบใส่ตะกร้า, أضف إلى السلة, הוספה לסל`,
	Change: `delete, del, remove, destroy, trash, purge, vote, upvote, downvote, vote up, vote down, like, unlike, dislike,
		follow, unfollow, subscribe, unsubscribe, unwatch, approve, unapprove, reject, ban, rollback, revert, mark read,
		löschen, loeschen, entfernen, abstimmen, abbestellen, supprimer, effacer, voter, se désabonner, eliminar, borrar,
		votar, excluir, apagar, remover, elimina, cancella, rimuovi, vota, verwijderen, verwijder, stemmen, radera, ta bort,
		slet, slett, poista, usuń, głosuj, smazat, odstranit, hlasovat, törlés, șterge, sil, oy ver, διαγραφή, удалить,
		голосовать, видалити, 削除, 投票, 删除, 刪除, 삭제, 투표, xóa, hapus, ลบ, حذف, מחק`,
	Switch: `set lang, set language, set locale, change lang, change language, change locale, switch lang, switch language,
		switch locale, lang switch, language switch, set theme, change theme, switch theme, toggle theme, set skin, set style,
		toggle dark mode, set currency, change currency, switch currency, toggle view mobile, toggle view desktop,
		sprache wechseln, changer langue, changer de langue, cambiar idioma, mudar idioma, cambia lingua`,
}

var lexicon = sync.OnceValue(func() map[string]Kind {
	words := map[string]Kind{}
	for kind, list := range phrases {
		for phrase := range strings.SplitSeq(list, ",") {
			bare := strings.Map(func(r rune) rune {
				if r >= 0x300 && r <= 0x36f {
					return -1
				}
				return r
			}, norm.NFD.String(phrase))
			for _, spelling := range []string{phrase, strings.NewReplacer("ı", "i", "ł", "l", "đ", "d").Replace(norm.NFC.String(bare))} {
				words[string(appendPlain(nil, spelling))] = kind
			}
		}
	}
	return words
})

// longestPhrase bounds, in bytes, the texts that are looked up.
const longestPhrase = 64

// Named returns the kind of action that all of text names, or None.
func Named[S string | []byte](text S) Kind {
	if len(text) == 0 || len(text) > longestPhrase {
		return None
	}
	var buffer [2 * longestPhrase]byte
	return lexicon()[string(appendPlain(buffer[:0], string(text)))]
}

// appendPlain appends the letters and digits of text in lower case, up to a
// bracket, as in "Log out (ann)".
func appendPlain(to []byte, text string) []byte {
	for _, r := range text {
		switch {
		case r >= 'a' && r <= 'z':
			to = append(to, byte(r))
		case (r == '(' || r == '[' || r == '（') && len(to) > 0:
			return to
		case unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r):
			to = utf8.AppendRune(to, unicode.ToLower(r))
		}
	}
	return to
}

// among tells whether a word is in a list of words, which has spaces around each.
func among(word, list string) bool {
	var buffer [longestPhrase]byte
	plain := append(appendPlain(append(buffer[:0], ' '), word), ' ')
	return len(plain) > 2 && strings.Contains(list, string(plain))
}

const (
	// verbHolders are the parameters that say what to do, and not what to show.
	verbHolders = " action act a do op mode cmd command task route r func function fn method event controller mobileaction aktion accion acao azione actie akcja "
	// tokens guard a request against forgery, which only one that acts needs.
	tokens       = " nonce wpnonce csrf csrftoken csrfkey csrfmiddlewaretoken xsrf xsrftoken authenticitytoken sectok sesskey formkey securitytoken "
	carts        = " cart basket bag wishlist warenkorb panier carrito cesta carrinho carrello winkelwagen koszyk korzina "
	cartVerbs    = " add remove delete update clear empty hinzufuegen hinzufügen ajouter agregar anadir añadir adicionar aggiungi toevoegen dodaj "
	accountAreas = " user users account accounts myaccount auth session sessions member members admin customer profile login konto benutzer compte cuenta conta "
	settings     = " lang language locale lng hl l sprache langue idioma lingua taal currency theme skin style colorscheme mode "
	shades       = " dark light night "
)
