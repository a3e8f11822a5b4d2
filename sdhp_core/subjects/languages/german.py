"""German. Model-written."""

from sdhp_core.subjects.notation import Words

_BUILDING = "haus|häuser|wohnhaus|gebäude|wohnung|dach|halle|lagerhalle|fabrik|keller|hochhaus"
_ROAD = "straße/n|autobahn|kreuzung|fahrbahn|unterführung|brücke|bundesstraße|landstraße"
_VEHICLE = "auto/s|pkw|lkw|bus|motorrad|fahrzeug/e|zug|straßenbahn|transporter"
_RESPONDERS = "polizei|sek|verletzt/e/er|tote/r|krankenwagen|sirenen|großeinsatz|täter"
_FORECAST = """
    *vorhersage, prognose, wetterbericht, amtliche + *warnung, warnung|warnt vor
    erwartet|möglich|angesagt + morgen|gewitter|schnee|sturm|unwetter
"""

NOT_HAPPENING = "übung, feuerwehrübung, probealarm, warntag, jahrestag"

WORDS = {
    "flood": Words(
        phrases=f"""
            hochwasser*, überschwemm*, überflut*, sturzflut/en, sturmflut, flutwelle, wassermassen
            flut + wasser|keller|stadt|straße/n|die, geflutet, vollgelaufen/e/er, land unter
            unter wasser + steht|stehen|{_ROAD}|{_BUILDING}|alles
            wasser im|in-der keller|haus|wohnung
            keller|tiefgarage läuft|laufen|ist|sind? voll, wasser|pegel steigt|steigen, dammbruch
            wasser läuft|kommt|dringt|steht + {_ROAD}|{_BUILDING}|rein|kniehoch, über die ufer
            deichbruch, sandsäcke, wasserrohrbruch, abgesoffen + {_ROAD}|keller
            {_ROAD} ist|wird|gleicht ein|zum|einem fluss|see|bach
        """,
        exceptions="""
            überschwemm*|überflut*|geflutet|flut + mails|nachrichten|timeline|markt|anfragen|ebbe
            hochwasserhose/n, hochwasserschutz, hochwasserwarnung
        """,
        unless=_FORECAST,
    ),
    "fire": Words(
        phrases=f"""
            feuer, großfeuer, brennt|brennen|brannte + {_BUILDING}|{_VEHICLE}|wald|es|da|hier|was
            brand + feuerwehr|einem|einer|der|beim|ausgebrochen|gelöscht|rauch|verletzte|ein
            brand im + *haus|*heim|keller|wald|zentrum|hafen, großbrand, waldbrand, waldbrände
            wohnungsbrand, hausbrand, kellerbrand, dachstuhlbrand
            gebäudebrand, fahrzeugbrand, flächenbrand, zimmerbrand, vollbrand, brandgeruch, brennts
            in flammen, flammen + schlagen|{_BUILDING}|rauch
            brennende/s/r/n + {_BUILDING}|{_VEHICLE}
            lichterloh, abgebrannt, ausgebrannt + {_BUILDING}|{_VEHICLE}, rauchwolke/n, rauchsäule
            rauchentwicklung, schwarzer|dichter|viel|überall|voller rauch|qualm, riecht verbrannt
            riecht nach rauch, feuerwehr + rauch|qualm|großeinsatz|löscht|flammen, löscharbeiten
            *haus|*halle|*heim|*dach brennt|brannte
        """,
        exceptions="""
            feuer und flamme, feuer frei, hast|mal du? feuer, mit dem feuer, feuer eröffnet
            brennt|brennen + licht|sonne|augen|kerze/n|lichtlein|herz, brand new, my|your|the brand
        """,
    ),
    "earthquake": Words(
        phrases="""
            *erdbeben*, nachbeben, erdstoß, erdstöße, beben + stärke|gespürt|starkes|leichtes|ein
            gewackelt|wackelt/e/en|wackeln|bebt/e|gebebt|schwankt + haus|erde|boden|wände|bett|alles
            gewackelt|wackelt/e/en|vibriert|geschwankt + gebäude|lampe/n|schrank|gläser
        """,
        exceptions="politisches erdbeben",
    ),
    "storm": Words(
        phrases="""
            unwetter, gewitter/t, sturm, stürmt + draußen|es, orkan, orkanböen, sturmböen, windhose
            sturmschaden, sturmschäden, sturmtief, gewittersturm, hagel/t, hagelkörner, hagelsturm
            starkregen, wolkenbruch, platzregen, blitzeinschlag, donnert
            blitz/t + donner|eingeschlagen
            umgestürzte/r/n baum|bäume, baum|bäume + umgestürzt|umgefallen|entwurzelt|umgeknickt
            dach|dächer + abgedeckt|weggeflogen, schüttet + eimern|kübeln
            wind + bäume|baum|umgerissen|abgedeckt|umgeweht
        """,
        exceptions="""
            sturm graz, sturm und drang, sturm der liebe, vor dem sturm, im sturm erobert
            sturm + tor/e|spiel|abwehr|mittelfeld|trainer, hagelt + kritik|tore|absagen, chuck hagel
        """,
        unless=_FORECAST,
    ),
    "snow": Words(
        phrases=f"""
            schnee, schneit, geschneit, schneefall, schneefälle, schneesturm, schneechaos, neuschnee
            schneetreiben, schneemassen, schneeverwehung/en, eingeschneit, zugeschneit, verschneit/e
            glatteis, blitzeis, eisregen, eisglätte, schneeglätte, spiegelglatt, glatt/e + {_ROAD}
            lawine + verschüttet|abgegangen, lawinenabgang
        """,
        exceptions="schnee von gestern, aufs glatteis",
        unless=_FORECAST,
    ),
    "explosion": Words(
        phrases=f"""
            explosion/en, gasexplosion, detonation/en, druckwelle, verpuffung, in die luft geflogen
            explodiert + {_BUILDING}|{_VEHICLE}|etwas|was|bombe|gas, laute/r/n|riesen|heftiger knall
            riesenknall, knall + gehört|fenster|scheiben
            ist|sind explodiert + irgendwas|gerade|hier|eben, hat|hats geknallt + laut|gerade|eben
        """,
        exceptions="explosion der preise|kosten|farben",
    ),
    "shooting": Words(
        phrases=f"""
            schießerei/en, schüsse/n, schusswechsel, angeschossen, erschossen, amoklauf, amokläufer
            geschossen|schuss|schießt|schütze + {_RESPONDERS}|gehört|gefallen|waffe|mann|leute
            wird|wurde geschossen, schussverletzung/en, feuer eröffnet, bewaffneter mann
        """,
        exceptions="schüsse/n|geschossen + tor/e|spiel|torwart|foto/s|bild/er|elfmeter",
    ),
    "crash": Words(
        phrases=f"""
            *unfall, *unfälle, unfallstelle, *karambolage, kollision, zusammenstoß, zugunglück
            zusammengestoßen|kollidiert|überschlagen|gekracht|umgekippt|entgleist + {_VEHICLE}
            angefahren|überfahren|erfasst + {_VEHICLE}|fußgänger/in|radfahrer/in, flugzeugabsturz
            abgestürzt + flugzeug|hubschrauber, vu + verletzt/e|pkw|lkw|eingeklemmt
        """,
    ),
    "outage": Words(
        phrases="""
            stromausfall, stromausfälle, kein/en|ohne strom, stromlos, stromstörung
            strom ist|war|fällt|fiel? wieder|komplett|immer-noch? weg|aus|ausgefallen|da
            dunkel|dunkeln + viertel|stadtteil|straßenzug|ganze-straße
        """,
    ),
}
