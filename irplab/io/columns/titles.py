"""What a column's title says: its words, its unit, and which of our columns it may mean.

Planners' titles vary without end, but their words do not. So each word is turned into a concept, in whatever
language, and a title fits a column if its concepts do: "Avg Daily Usage" and "Tagesverbrauch" both say demand.
"""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Literal

from irplab.core.names import Cell, label

_UNIT = r"(?:kg|g|t|tonnes?|tons?|l|litres?|liters?|m3|units?|km|m|mi|miles|min|minutes|h|hours|deg|degrees)"
_PER = r"(?:/|per )\s*[a-z]+"
_TRAILING_UNIT = re.compile(rf" (?:in )?({_UNIT}(?:\s*{_PER})?|{_PER})$")

# Without accents. English first, then Dutch, German, French, Spanish, Italian, Portuguese, Czech, Polish and Turkish.
_WORDS = {
    "name": "name naam bezeichnung nom nombre nome nazev jmeno nazwa ad adi isim 名前 名称 店名 店舗名",
    "id": "id number no nr code key ref zip postcode phone nummer numero codigo codice cislo kod kodu",
    "site": "site station customer client location store shop outlet branch node machine atm bin kiosk klant locatie "
    "winkel kunde kunden standort filiale tankstelle magasin cliente estacion tienda negozio loja stanice zakaznik "
    "stacja klient istasyon musteri 店舗",
    "role": "role type kind rol soort rolle typ art tipo tur",
    "latitude": "latitude lat breedtegraad breitengrad breite latitud latitudine sirka szerokosc enlem 緯度",
    "longitude": "longitude lon lng long lengtegraad langengrad longitud longitudine delka dlugosc boylam 経度",
    "x": "x easting",
    "y": "y northing",
    "demand": "demand usage use used consumption consumed sales sold offtake throughput withdrawal withdrawals "
    "withdrawn dispensed vraag verbruik afzet verkoop bedarf verbrauch absatz nachfrage verkauf demande consommation "
    "ventes demanda consumo ventas domanda vendite vendas poptavka spotreba prodej popyt zuzycie sprzedaz talep "
    "tuketim satis 需要 販売数",
    "average": "mean avg average expected gemiddeld gemiddelde mittel mittlerer durchschnitt moyenne moyen media medio "
    "promedio prumer prumerna srednia srednie ortalama",
    "deviation": "std stdev stddev sd dev deviation sigma afwijking abweichung ecart desviacion deviazione desvio "
    "odchylka odchylenie sapma",
    "standard": "standard standaard estandar padrao smerodatna standardowe standart",
    "capacity": "capacity cap capaciteit kapazitat fassungsvermogen capacite capacidad capacita capacidade kapacita "
    "pojemnosc kapasite kapasitesi 容量",
    "tank": "tank storage silo cuve tanque serbatoio nadrz nadrze zbiornik zbiornika",
    "size": "size grootte grosse taille",
    "stock": "stock stocks inventory hand balance voorraad bestand existencias inventario giacenza scorta estoque "
    "zasoba zapas stok 在庫",
    "level": "level levels reading dip gauge fill remaining peil stand fullstand niveau nivel livello hladina stav "
    "poziom seviye",
    "amount": "quantity qty amount volume units litres liters contents hoeveelheid aantal liter menge anzahl quantite "
    "cantidad quantita quantidade mnozstvi ilosc miktar 数量",
    "initial": "initial opening current start starting beginning now today begin huidige anfang aktueller actuel "
    "inicial actual iniziale pocatecni poczatkowy mevcut",
    "minimum": "minimum min safety reserve buffer veiligheid mindest sicherheit securite minimo seguridad minima "
    "minimalni minimalny asgari",
    "maximum": "maximum max maximal maximale maximo massimo hochst",
    "delivered": "delivered delivery deliveries refill invoiced geleverd levering geliefert lieferung livraison livre "
    "entrega entregado consegna dodavka dostawa teslimat",
    "date": "date timestamp datetime datum fecha data tarih 日付",
    "time": "time duration minutes mins seconds secs hours tijd zeit dauer temps duree tiempo tempo cas czas sure",
    "travel": "travel driving drive road route reis rij fahr trajet viaje",
    "distance": "distance dist km kilometres kilometers miles metres meters afstand entfernung distanz strecke "
    "distancia distanza vzdalenost odleglosc mesafe",
    "from": "from origin source van von origen origine desde da z od",
    "to": "to destination target naar nach ziel vers destino hasta do",
    "product": "product fuel grade sku item article commodity material stream brandstof artikel produkt sorte "
    "kraftstoff produit carburant producto prodotto produto palivo paliwo urun 商品",
    "service": "service unloading stop",
    "holding": "holding carrying",
    "shortage": "shortage stockout penalty",
    "money": "cost costs price revenue value eur usd kosten prijs preis umsatz prix cout precio costo cena fiyat",
    "long period": "week weekly month monthly quarter year yearly annual ytd total maand jaar woche wochen monat jahr "
    "semaine mois mensuel annuel semana semanal mes mensual anual tyden mesic rok haftalik aylik",
    "vehicle": "vehicle truck trailer wagen fahrzeug lkw camion vehicule vehiculo",
    "share": "percent pct percentage share ratio utilisation utilization growth days",
    "depot": "depot warehouse plant terminal yard dc hub producer supplier refinery brewery factory vault magazijn "
    "lager werk entrepot almacen deposito magazzino sklad magazyn depo 倉庫",
    # These change nothing in a title's meaning.
    "": "the of on at in per day daily rate gps geo coordinate coord wgs84 dag dagelijks tag tages taglicher pro de du "
    "la del par jour journaliere por dia diario diaria giornaliero den denni dzienne gunluk zemepisna geograficzna",
}
_CONCEPTS = {word: concept for concept, words in _WORDS.items() for word in words.split()}

# For each column, the ways to say it: the concepts that a title needs, and after the bar those that it may have too.
_PHRASES = {
    "name": ("name |", "site |", "site id |"),
    "role": ("role |",),
    "lat": ("latitude |",),
    "lon": ("longitude |",),
    "x": ("x |",),
    "y": ("y |",),
    "mean": ("demand | average amount product",),
    "std": ("deviation | standard demand amount role",),
    "capacity": ("capacity | tank maximum stock", "tank size |", "maximum stock | level tank", "maximum level | tank"),
    "stock": ("stock | initial level amount tank", "initial amount | tank", "initial level | tank", "tank level |"),
    "minimum": ("minimum stock | level amount tank", "minimum level | tank", "minimum tank amount |"),
    "service_time": ("service time |",),
    "holding_cost": ("holding money | stock amount",),
    "shortage_cost": ("shortage money | amount",),
    "date": ("date | time demand delivered level",),
    "sales": ("demand | amount product", "amount | product"),
    "levels": ("level | tank amount stock product initial", "stock | tank amount", "tank amount |"),
    "deliveries": ("delivered | amount product",),
    "product": ("product | role name id",),
    "from": ("from | name id",),
    "to": ("to | name id",),
    "distance": ("distance | travel",),
    "time": ("time | travel",),
}
_PER_HOUR = {"s|secs?|seconds?": 3600, "mins?|minutes?|minuten": 60, "h|hrs?|hours?": 1}
NO_QUANTITY = ("money", "mm", "cm")  # units in which goods are seldom counted, though cash is
Fit = Literal["whole", "partly"]


def split_title(cell: Cell) -> tuple[str, str]:
    """Return a column's title as plain lower-case words, and its unit."""
    text = unicodedata.normalize("NFKC", re.sub("(?<=[a-z])(?=[A-Z])", " ", label(cell)[:200])).casefold()
    bracketed = re.search(r"[(\[](.*?)[)\]]", text)
    words = " ".join(re.sub(r"[^\w/]|_", " ", re.sub(r"[(\[].*?[)\]]", " ", text)).replace("/", " /").split())
    if trailing := _TRAILING_UNIT.search(words):
        return words[: trailing.start()], trailing[1]
    return words, bracketed[1].strip() if bracketed else "%" if re.search(r"%|\b(pct|percent)", words + text) else ""


def squeezed(title: Cell) -> str:
    """Return a title as it is compared with our names for a column: without its unit, case and spaces."""
    return split_title(title)[0].replace(" ", "")


def fit(meaning: str, title: str, shared: Collection[str] = ()) -> Fit | None:
    """Return whether a title says `meaning`: as a whole, or partly, among words that are unknown.

    `shared` are words to overlook, because the other titles have them too.
    """
    found = concepts(title) - set(shared)
    known = found & _WORDS.keys()
    for phrase in _PHRASES.get(meaning, ()):
        needed, allowed = (set(part.split()) for part in phrase.split("|"))
        if needed <= known <= needed | allowed | {"site"}:
            return "whole" if known == found else "partly"
    return None


@lru_cache(maxsize=4096)
def concepts(title: str) -> frozenset[str]:
    """Return what a title's words mean. A word that is unknown stands for itself."""
    words = _plain(split_title(title)[0]).replace("/", " ").split()
    return frozenset(concept for word in words for concept in _meanings(word)) - {""}


def shared_words(titles: Sequence[str]) -> set[str]:
    """Unknown words that stand in three titles or more, as in Pump Name, Pump Latitude and Pump Capacity."""
    unknown = [word for title in titles for word in concepts(title) - _WORDS.keys()]
    return {word for word in set(unknown) if unknown.count(word) >= 3}


def says_long_period(title: str) -> bool:
    """Return whether a title, or its unit, speaks of weeks, months or years."""
    return "long period" in concepts(title) | concepts(split_title(title)[1].replace("/", " "))


def plain_unit(unit: str) -> str:
    """Return one spelling of a unit of quantity, without its "per day". Empty for a unit that is not known."""
    same = {"tonne": "t", "ton": "t", "kilogram": "kg", "kilo": "kg", "gram": "g", "litre": "l", "liter": "l"}
    word = re.split(r"/|\bper\b", unit)[0].strip().removesuffix("s")
    same |= {"gallon": "gal", "percent": "%", "pct": "%"} | dict.fromkeys(["item", "pc", "piece"], "pieces")
    same |= dict.fromkeys(["€", "$", "£", "eur", "euro", "usd", "gbp"], "money")
    word = same.get(word, word)
    return word if word in ("t", "kg", "g", "l", "m3", "lb", "gal", "%", "pieces", *NO_QUANTITY) else ""


def time_units(title: str, unit: str) -> set[int]:
    """Return, for each unit of time that a title or its `unit` names, how many of it an hour has."""
    words = [*split_title(title)[0].split(), unit]
    return {count for pattern, count in _PER_HOUR.items() for word in words if re.fullmatch(pattern, word)}


def rate_of(title: str) -> str | None:
    """Return distance_cost or time_cost, if a title says that it is a cost for each km or for each hour."""
    words, unit = split_title(title)
    per = re.search(r"(?:/|\b(?:per|pro|par|por) )\s*([a-z]+)", f"{words} {unit}")
    is_money = "money" in concepts(words) or re.search(r"\b(rate|wage|tarief|tarif)\b|[€$£]", title.lower())
    if not is_money or {"holding", "shortage"} & concepts(words):
        return None
    if per and re.fullmatch("km|kilomet(er|re)|mi|mile", per[1]):
        return "distance_cost"
    return "time_cost" if "hourly" in words.split() or (per and time_units("", per[1])) else None


def _plain(words: str) -> str:
    letters = unicodedata.normalize("NFD", words.translate(str.maketrans("ıłø", "ilo")))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def _meanings(word: str) -> tuple[str, ...]:
    """A compound, as in Mindest-bestand or Anfang-s-bestand, means both of its parts."""
    if word in _CONCEPTS:
        return (_CONCEPTS[word],)
    for cut in range(3, len(word) - 3):
        first, second = word[:cut], word[cut:]
        for stem in (first, first.removesuffix("s"), first.removesuffix("es")):
            if stem in _CONCEPTS and second in _CONCEPTS:
                return _CONCEPTS[stem], _CONCEPTS[second]
    return (word,)
