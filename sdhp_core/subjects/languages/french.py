"""French. Model-written."""

from sdhp_core.subjects.notation import Words

_BUILDING = "maison/s|immeuble/s|appartement|appart|bâtiment|usine|entrepôt|toit|étage|magasin"
_ROAD = (
    "rue/s|route/s|autoroute|périph|périphérique|rocade|avenue|boulevard|carrefour|pont|chaussée"
)
_VEHICLE = "voiture/s|camion/s|bus|moto|scooter|véhicule/s|poids-lourd|tram|train"
_RESPONDERS = "police|policier/s|flics|gendarmes|samu|ambulance/s|blessé/s|mort/s|sirènes|raid"
_FORECAST = """
    prévision/s, vigilance jaune|orange, risque/s de|d orage/s|neige|grêle|inondation/s|verglas
    prévu/s/e/es|attendu/s/e/es|annoncé/s/e/es + demain|orage/s|neige|tempête
"""

NOT_HAPPENING = """
    exercice + incendie|évacuation|attentat|séisme|sécurité, anniversaire, bande annonce
"""

WORDS = {
    "flood": Words(
        phrases=f"""
            inond*, innond*, en|la|une|forte|grande crue, crues, crue de|du, sous l'eau|les-eaux
            montée des eaux
            eau est|a|qui|continue-de? monte|monté|montée|monter|rentre|entre|déborde
            eau + sous-sol|genoux|chevilles|emportée/s
            eau dans la|ma|le|mon|les cave/s|maison|garage
            eau dans la|les rue/s, pieds dans l'eau + maison|rue|cave|pluie, cm|mètre/s d'eau
            déborde|débordé|débordement + rivière|fleuve|ruisseau|égouts|seine|rhône|lit|canal
            sorti/e de son lit + rivière|fleuve, coulée/s de boue, submergé/e/s/es + {_ROAD}|eau
            {_ROAD} transformée/s en rivière/s|torrent/s
            plein/e|rempli/e d'eau + cave/s|garage|maison|parking|{_ROAD}
        """,
        exceptions="""
            inond* + mails|messages|soleil|lumière|larmes|tl|marché|bonheur, inondable/s
            sous l'eau + boulot|travail|taf|plongée|photo/s|suis, viande|lumière|vérité crue
        """,
        unless=_FORECAST,
    ),
    "fire": Words(
        phrases=f"""
            incendie/s, incendiée/s, en feu|flammes, pris|prend|prennent feu, départ de feu
            ^ au feu
            feu/x de forêt/s|cheminée|poubelle/s|broussailles|végétation, y a le|un feu, gros feu
            feu|flammes + {_BUILDING}|fumée/s|pompiers|propage, feu de {_VEHICLE}
            brûle/nt|brûlé/e|crame|cramé/e + {_BUILDING}|{_VEHICLE}|forêt|chose, sent le brûlé|cramé
            fumée/s noire/s|épaisse/s, épaisse|grosse|énorme fumée, odeur de brûlé|fumée
            panache|colonne|nuage|beaucoup|plein de fumée, pompiers + fumée|flammes|évacu*|partout
            ça brûle|crame + voisin/s|chez|partout|face|côté, ^ feu dans|à|au|rue
            un|le feu + déclaré|ravage|éteindre
        """,
        exceptions="""
            feu/x rouge/s|vert/s|orange|tricolore/s, feu/x d'artifice/s, feu de camp|bois|joie
            coup/s|arme/s de|à feu, alarme|borne|bouche|sécurité d? incendie, cessez le feu
            en-feu|le-feu + public|stade|salle|concert|ambiance|match|soirée|foule|ciel|suis|gorge
        """,
    ),
    "earthquake": Words(
        phrases="""
            séisme/s, tremblement/s de terre, secousse/s, sismique, terre a? tremble|tremblé
            tremblé|tremble/nt|tremblait|tremblaient|a-bougé|bougeait + immeuble|murs|sol|maison|lit
            tout a? tremblé|tremblait|tremble, ça a? tremblé|tremble|secoué, vous avez senti ça
            vous avez senti + bougé|tremblé|secoué
        """,
        exceptions="séisme politique|électoral, tremble + froid|peur|mains",
    ),
    "storm": Words(
        phrases="""
            orage/s, tempête/s, ouragan, tornade/s, grêle, grêlons, tonnerre, foudre, bourrasque/s
            rafales + vent|km, vent/s très? violent/s|fort/s, pluie/s diluvienne/s|torrentielle/s
            forte/s pluie/s, trombes d'eau, déluge + pluie|dehors|quel|un, éclairs + ciel|pluie
            arbre/s est? tombé/s|arraché/s|couché/s|déraciné/s, chute/s d'arbre/s
            toit/s|toiture/s|tuiles arraché/s/e/es|envolé/s/e/es
            vent + arraché/s|emporté|couché|arbre/s|toiture
        """,
        exceptions="""
            coup de foudre|tonnerre, du tonnerre, tonnerre d'applaudissements, intestin grêle
            tempête de neige, tempête médiatique|politique, avant la tempête
        """,
        unless=_FORECAST,
    ),
    "snow": Words(
        phrases="""
            neige, neigeait, neiger, enneigé/s/e/es, verglas, verglacé/s/e/es, verglaçante/s
            congère/s, déneig*, flocons + tombe/nt|gros
        """,
        exceptions="blanche neige, boule/s de|à neige, blancs|oeufs|œufs en|à-la neige",
        unless=_FORECAST,
    ),
    "explosion": Words(
        phrases=f"""
            explosion/s, déflagration/s, détonation/s, gros|énorme|grand boum, voiture piégée
            explosé|explose|a-sauté + {_BUILDING}|{_VEHICLE}|chose|gaz|bombe|vitres
            vitres soufflées
            ça a explosé|pété + fort|entendu|ici|côté, ^ ça a explosé
        """,
        exceptions="""
            explosion de saveur/s|couleur/s|joie|goût/s, explosion des prix|cas|ventes|loyers
        """,
    ),
    "shooting": Words(
        phrases=f"""
            fusillade/s, coup/s de feu, échange/s de tirs, ouvert le feu, par balle/s
            homme/s armé/s
            tirs|tireur/s|tiré + {_RESPONDERS}|entendu/s|entend/s|rue|kalach*|arme|rafale/s
            tiré|tire/nt dessus, ça tire + rue|dehors|partout|quartier
        """,
        exceptions="tirs au but, tirs cadrés, coup de feu + cuisine|service|resto",
    ),
    "crash": Words(
        phrases=f"""
            accident/s, carambolage/s, accidenté/s/e/es, déraillement, déraillé + train|tram|rer
            percuté/e|percute|renversé/e|fauché/e|accrochage|tonneaux + {_VEHICLE}
            percuté/e|percute|renversé/e|fauché/e|accrochage|tonneaux + piéton/ne|cycliste
            sortie de route, écrasé + avion|hélicoptère
        """,
        exceptions="par accident, accident vasculaire|de-parcours",
    ),
    "outage": Words(
        phrases="""
            panne/s|coupure/s de|d courant|électricité|jus|élec, panne|coupure électrique|générale
            plus|pas|privé/s/e/es de|d courant|électricité, sans courant|électricité
            courant|électricité est|a-été|a? coupé/e|sauté|revenu/e|rétabli/e
            n'a|y-a plus de lumière, dans le noir + quartier|rue|ville|immeuble|plongé/e/s
        """,
        exceptions="plus de courant d'air",
    ),
}
