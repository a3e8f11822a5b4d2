"""Spanish. Model-written."""

from sdhp_core.subjects.notation import Words

_BUILDING = "casa/s|edificio/s|depto|departamento|piso|fábrica|bodega|nave|local|mercado|vivienda/s"
_ROAD = (
    "calle/s|avenida|av|carretera|autopista|autovía|ruta|cruce|puente|túnel|carril/es|periférico"
)
_VEHICLE = "coche/s|carro/s|auto/s|camión|camioneta|autobús|colectivo|moto|vehículo/s|tren|tráiler"
_RESPONDERS = "policía/s|patrulla/s|ambulancia/s|herido/s|muerto/s|sirenas|lesionado/s"
_SPORT = "partido|gol/es|liga|equipo|fútbol|jornada|portero|penal|champions|vs"
_FORECAST = """
    pronóstico, previsión, probabilidad + lluvia/s|tormenta/s|nieve, se espera/n|prevé|prevén
    aviso|alerta amarillo|amarilla|naranja, máxima + mínima, humedad + viento|temperatura
"""

NOT_HAPPENING = "simulacro/s, macrosimulacro, megasimulacro, aniversario, un día como hoy"

WORDS = {
    "flood": Words(
        phrases="""
            inunda, inundan, inundó, inundaron, inundando/se, inundado/s, inundada/s, inundación
            inundaciones, anegado/s, anegada/s, anegamiento/s, encharcamiento/s, riada/s, huaico/s
            desbordó|desborda|desbordado|desbordada|desborde|crecida|crecido + río|arroyo
            desbordó|desborda|desbordado|desbordada|desborde|crecida|crecido + canal|rambla
            desbordamiento, barrancada, aluvión + barro|lodo|agua|casas, deslave/s, bajo el? agua
            agua + sótano|garaje|rodilla/s|cintura|tobillos|subiendo|arrastró|arrastra|arrastrando
            entra|entró|entrando|metió|mete|metiendo|sube|subió|llega el? agua, lleno|llena de agua
            agua está|sigue|ya|se|nos? entra|entró|entrando|metió|mete|metiendo|sube|subió|llega
            agua dentro|adentro, agua en|por la|mi|toda-la casa|calle, metro/s de agua
            calle/s|avenida es|son|parece/n|como un? río/s|laguna, calles convertidas en ríos
            salió|salido|creció el río|arroyo, río|arroyo se? salió|creció|crece
            tapado/s|tapada/s de|por agua
        """,
        exceptions="""
            inunda/n|inundó|inundado|inundada + mensajes|correos|amor|alegría|lágrimas|recuerdos|tl
            bajo el? agua + foto/s|buceo|nadar|piscina, vaso|botella lleno|llena de agua
        """,
        unless=_FORECAST,
    ),
    "fire": Words(
        phrases=f"""
            incendio/s, incendió, incendia/n/ndo/ndose, incendiado/s, incendiada/s, en llamas
            fuego + {_BUILDING}|{_VEHICLE}|humo|bomberos|cerro|monte|bosque|forestal|avanza|evacuar
            hay un? fuego, prendió|prende|prendiendo|prendido|agarró fuego, ^ fuego en, quemazón
            arde/n|ardiendo|quemando/se|quema|quemó + {_BUILDING}|{_VEHICLE}|cerro|monte|bosque|algo
            llamas + humo|bomberos|enormes|ven|salen|techo, humareda, humo negro|denso|saliendo
            mucho|columna-de|nube-de|sale|lleno-de|olor-a|huele-a humo, huele|olor a quemado
            bomberos + humo|apagar|sofocar|combaten|llegaron|camino|trabajan|sirenas|camiones
        """,
        exceptions="""
            alarma|seguro|escalera|boca|extintor/es de|contra incendio/s, arma/s de fuego
            en llamas + juegos|hambre|corazón|chica|canción|estoy|equipo, a fuego lento, abrió fuego
            en llamas + rola|tema|disco|fiesta
        """,
    ),
    "earthquake": Words(
        phrases="""
            terremoto/s, sismo/s, seísmo/s, temblor/es, temblorcito, remezón, sísmica, sísmico
            #sismo*, #temblor*, #tenemossismo, epicentro + km|magnitud, está|sigue temblando, tembló
            réplica/s + fuerte|otra|sintió|sentí|magnitud, ^ temblando, sacudida + fuerte|sentí
            tiembla|temblando|temblaba|movió|movía|mueve|moviendo|sacudió + edificio|piso|tierra
            tiembla|temblando|temblaba|movió|movía|movían|sacudió + cama|lámpara/s|paredes|ventanas
            se movió|movía|sacudió todo|toda, alguien más? lo? sintió, lo sintieron
            ^ tiembla, está|sigue temblando|moviéndose + todo|fuerte, se sintió + fuerte|fuertísimo
        """,
        exceptions="""
            temblando|tiembla|temblor/es + frío|nervios|manos|piernas|rabia|voz|emoción
            terremoto político|electoral, es|eres un terremoto + niño|niña|hijo|hija|perro
        """,
    ),
    "storm": Words(
        phrases="""
            tormenta/s, tormentón, huracán, ciclón, tifón, vendaval, ventarrón
            tromba de-agua|marina, aguacero/s
            granizo, granizada, granizando, graniza, trueno/s, relámpago/s, diluvio, diluviando
            temporal + viento/s|lluvia/s|fuerte|árbol/es|daños, cayó|caen|cayendo un? rayo/s
            lluvia/s torrencial/es|fuerte/s|intensa/s, fuerte/s|tremenda|intensa/s lluvia/s|viento/s
            viento/s muy? fuerte/s|huracanado/s, rachas|ráfagas de viento, a cántaros
            árbol/es|rama/s caído/s|caída/s, cayó|caída-de|cayeron|derribó un|el? árbol/es
            voló|volaron|arrancó + techo/s|tejado/s|chapas|láminas, cayendo el cielo
            viento + tiró|tumbó|derribó|arrancó|voló|llevó|árbol/es
        """,
        exceptions=f"""
            tormenta de ideas|nieve, huracán|ciclón|tormenta + {_SPORT}, visita|viaje relámpago
        """,
        unless=_FORECAST,
    ),
    "snow": Words(
        phrases=f"""
            nieve, nevando, nieva, nevó, nevadas, nevadón, nevazón, ventisca, aguanieve, quitanieves
            la|una|gran|fuerte|qué|tremenda|menuda|primera|intensa nevada, placa/s de hielo
            hielo|helada/s|congelada/s + {_ROAD}|calzada|acera/s, alud + montaña|sepultado/s
            nevada histórica|intensa|fuerte|copiosa
            de|a nevar
        """,
        exceptions="""
            nieve de limón|fresa|vainilla|mango|garrafa, punto|bola de nieve, blanca nieve
        """,
        unless=_FORECAST,
    ),
    "explosion": Words(
        phrases=f"""
            explosión, explosiones, estruendo, estallido + fuerte|gas|escuchó|vidrios|ventanas
            explotó|explota|estalló|estalla + {_BUILDING}|{_VEHICLE}|algo|gas|bomba|tanque|pipa
            detonación, coche|carro bomba, bombazo + escuchó|{_RESPONDERS}, onda expansiva
            bombardeo/s
        """,
        exceptions="explosión de sabor/es|color/es|alegría|emociones|amor, explosión demográfica",
    ),
    "shooting": Words(
        phrases=f"""
            tiroteo/s, balacera/s, #balacera*, balazo/s, disparos, baleado/s, baleada/s, balearon
            dispararon, disparando, plomazos, detonaciones, abrió|abrieron fuego, ataque armado
            tiros|disparo|disparó + {_RESPONDERS}|escuch*|oyen|oí|oyeron|calle|arma|hombre, a tiros
            herido/s|herida de|por bala|arma-de-fuego, hombre/s armado/s, tirador activo
            están|estaban tirando + balas|tiros, le|les dieron un? tiro/s
        """,
        exceptions=f"""
            disparos|tiros|disparo + {_SPORT}|arco|portería|cámara|fotos, tiros libres
            disparando|dispararon + precios|ventas|fotos|casos|alarmas
        """,
    ),
    "crash": Words(
        phrases=f"""
            accidente/s, colisión, chocaron, volcadura, atropello, atropellado/s, atropellada/s
            atropellaron, atropelló, descarril*, siniestro vial, encontronazo + {_VEHICLE}|{_ROAD}
            choque/s|chocó|choca/n + {_VEHICLE}|{_ROAD}|{_RESPONDERS}|fuerte|múltiple|tráfico|poste
            volcó|vuelco|volcado|volcada|carambola|estrelló + {_VEHICLE}|{_ROAD}|avión|avioneta
        """,
        exceptions="por accidente, accidente cerebrovascular|geográfico, coches|autos de choque",
    ),
    "outage": Words(
        phrases="""
            apagón, apagones, sin luz|electricidad|corriente|energía-eléctrica|suministro, #sinluz*
            fue|ido|cortó|cortaron|va|volvió|vuelto|regresó|vuelve|quitaron la luz|electricidad
            no hay|tenemos|tengo luz|electricidad|corriente, cables caídos, cable caído
            corte/s|falla/s|fallo de|del luz|energía|electricidad|suministro, corte|falla eléctric*
            a oscuras + barrio|colonia|calle|ciudad|todo|toda, transformador + explotó|tronó
        """,
        exceptions="apagón analógico|informativo|mental, sin luz propia|natural|verde",
    ),
}
