"""Italian. Model-written."""

from sdhp_core.subjects.notation import Words

_BUILDING = "casa|case|palazzo|palazzina|edificio|appartamento|capannone|fabbrica|tetto|negozio"
_ROAD = "strada|strade|autostrada|tangenziale|statale|raccordo|incrocio|sottopasso|corsia|viale"
_VEHICLE = "auto|macchina|macchine|camion|tir|furgone|autobus|pullman|moto|scooter|treno"
_RESPONDERS = "polizia|carabinieri|ambulanza|ambulanze|ferito|feriti|morto|morti|sirene"
_FORECAST = """
    previsioni, allerta gialla|arancione, previsto|prevista|previsti|previste|attesi + domani|neve
    possibili|previsti|attesi|rischio temporali|nevicate|grandinate|allagamenti
"""

NOT_HAPPENING = "esercitazione, prova di evacuazione, anni fa"

WORDS = {
    "flood": Words(
        phrases=f"""
            alluvion*, allagat*, allagament*, allaga, allagando, esond*, straripa*, inondazion*
            acqua alta, fiume|torrente in piena, piena del
            sott'acqua + {_ROAD}|{_BUILDING}|città|tutto
            acqua in casa|cantina|garage|strada, acqua sta|continua-a|è? sale|salendo|salire|entra
            acqua sta|è entrando|entrata, entra|entrata l? acqua, acqua + ginocchia|caviglie
            {_ROAD} è|sono|sembra|come|diventata un? fiume|fiumi, rotto gli argini
            metro|metri d'acqua
            acqua è? arrivata|arriva|salita + piano|casa|porta|finestre
            fuori|uscito|esce dagli argini
            piena|pieno|piene|invasa|invase d|di|dall acqua + cantina|cantine|garage|casa|{_ROAD}
        """,
        unless=_FORECAST,
    ),
    "fire": Words(
        phrases=f"""
            incendio, incendi, il|un|del|nel|vasto|maxi rogo, in fiamme
            a|preso|prende|prendendo fuoco, al fuoco $
            fiamme|fuoco + {_BUILDING}|{_VEHICLE}|fumo|pompieri|bosco|alte
            brucia|bruciando|bruciano + {_BUILDING}|{_VEHICLE}|bosco|qualcosa|collina
            fumo nero|denso, colonna|nube|nuvola|pieno|odore di fumo, puzza|odore di bruciato
            pompieri|vigili-del-fuoco + fumo|spegnere|domare|fiamme
            sta|stanno bruciando + tutto|qui|vicino, fumo + nerissimo|ovunque|tantissimo|{_BUILDING}
        """,
        exceptions="""
            mettere|messa|messo|metto a fuoco, a fuoco lento|basso|medio|vivo, arma da fuoco
            fiamme gialle, vigili del fuoco, conflitto|scontro a fuoco
        """,
    ),
    "earthquake": Words(
        phrases="""
            terremoto, terremoti, sisma, scossa, scosse, sismico, sismica, epicentro + km|magnitudo
            trema|tremato|tremava/no|tremano|ballato|ballava|oscilla/va + terra|casa|palazzo|letto
            trema|tremato|tremava/no|ballava|oscilla/va + tutto|lampadario|muri|vetri|pavimento
        """,
        exceptions="""
            preso|dare|darsi|serve|datti la|una scossa, sono|molto|ancora scossa, scossa elettrica
        """,
    ),
    "storm": Words(
        phrases="""
            temporale, temporali, tempesta, nubifragio, uragano, burrasca, grandine, grandina/ta/te
            tromba d'aria, bomba d'acqua, fulmine, fulmini, tuoni, tuono, diluvia, acquazzone
            bufera
            vento forte|fortissimo, forte vento, raffiche di vento, pioggia torrenziale|fortissima
            albero|alberi caduto|caduti|abbattuti|sradicato|sradicati, caduto un albero
            scoperchiat*
            vento + abbattuto|sradicato|divelto|albero|alberi
        """,
        exceptions="""
            colpo di fulmine, fulmine a ciel, arco|ordine|spazio|lobo|linea|potere temporale
            bufera|tempesta di neve, bufera su|sul|sulla|social|politica, tempesta ormonale|perfetta
            tempesta di emozioni|idee|sentimenti
        """,
        unless=_FORECAST,
    ),
    "snow": Words(
        phrases=f"""
            nevica, nevicando, nevicata, nevicate, nevicato, innevat*, gelicidio, spazzaneve
            la|di|della|sulla|dalla|tanta|quanta|che neve
            neve + strade|città|cm|fiocchi|a|e|ovunque
            ghiaccio|ghiacciata|ghiacciate + {_ROAD}, valanga + travolt*|sciatori|montagna, slavina
        """,
        exceptions="albumi|montare|montati + neve, montare|montati|albumi a neve",
        unless=_FORECAST,
    ),
    "explosion": Words(
        phrases=f"""
            esplosione, esplosioni, boato, deflagrazione, autobomba, forte|gran botto|scoppio
            esploso|esplosa|esplode|scoppiata|scoppio + {_BUILDING}|{_VEHICLE}|qualcosa
            esploso|esplosa|esplode|scoppiata|scoppio + bomba|bombola|gas, saltato|saltata in aria
        """,
        exceptions="""
            esplosione di gusto|sapori|colori|gioia|emozioni, boato + stadio|gol|pubblico|curva
            um|é|o|esse|só|foi|era boato, boato de|que
        """,
    ),
    "shooting": Words(
        phrases=f"""
            sparatoria, sparatorie, spari, colpi|colpo di pistola|fucile, colpi|colpo d'arma|di-arma
            sparato|sparano|sparando|spara + {_RESPONDERS}|uomo|strada|qualcuno|gente|hanno|stanno
            conflitto|scontro a fuoco, aperto il fuoco, uomo armato
        """,
        exceptions="sparato|sparano|sparando|spari + cazzate|musica|volume|fuochi|zero|prezzi",
    ),
    "crash": Words(
        phrases=f"""
            incidente|incidenti + {_VEHICLE}|{_ROAD}|{_RESPONDERS}|stradale
            incidente|incidenti + traffico|coda|code|brutto
            incidente + grave|mortale|sulla|sul|altezza|chiusa, tamponamento, deragli*
            schianto|scontro|schiantata|schiantato|ribaltata|ribaltato + {_VEHICLE}|{_ROAD}|frontale
            investito|investita|travolto|travolta + {_VEHICLE}|pedone|ciclista
            c'è|stato|fatto|avuto|visto un incidente
        """,
        exceptions="incidente diplomatico|di-percorso, auto scontro",
    ),
    "outage": Words(
        phrases="""
            senza corrente|luce|elettricità|energia-elettrica, interruzione di corrente|energia
            saltata|manca|mancata|andata-via|va-via|tornata|tolto la corrente|luce|elettricità
            luce|corrente è? saltata|andata-via|tornata, non c'è la? corrente|luce|elettricità
            al buio + quartiere|città|paese|zona|tutta|tutto, guasto elettrico
        """,
    ),
}
