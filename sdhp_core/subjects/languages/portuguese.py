"""Portuguese. Model-written."""

from sdhp_core.subjects.notation import Words

_BUILDING = "casa/s|prédio/s|apartamento|edifício|loja|fábrica|galpão|armazém|barraco/s|favela"
_ROAD = "rua/s|avenida|av|estrada|rodovia|marginal|pista|br|ponte|túnel|viaduto|cruzamento|faixa"
_VEHICLE = "carro/s|ônibus|autocarro|caminhão|camião|carreta|moto|mota|veículo/s|trem|comboio"
_RESPONDERS = "polícia|pm|viatura/s|ambulância/s|samu|inem|ferido/s|morto/s|vítima/s|sirene/s"
_FORECAST = """
    previsão, possibilidade|chance|probabilidade|risco de chuva/s|temporal|tempestade/s|neve
    aviso|alerta amarelo|laranja, umidade|humidade + vento|temperatura
"""

NOT_HAPPENING = "simulado + incêndio|evacuação|emergência, simulação, anos atrás"

WORDS = {
    "flood": Words(
        phrases=f"""
            enchente/s, alagamento/s, alagado/s, alagada/s, alagou, alagando, alagaram
            inundação, inundações, inundou, enxurrada/s, cheia/s do|no rio, as cheias
            transbordou|transbordando|transborda|transbordamento + rio|córrego|canal|ribeira|represa
            debaixo|embaixo d'água|de-água|da-água, ilhado/s|ilhada/s + chuva|água|casa|moradores
            água já|tá|está|está-a? entrando|entrou|entrar|subindo|subiu|subir|invadiu|invadindo
            água + joelho/s|cintura|canela|porão|garagem|arrastou|arrastando|correnteza
            água dentro de|da casa, entrou|entrando água, {_ROAD} virou|parece um? rio
            deslizamento + terra|chuva|morro|encosta
            cheio|cheia|tomada|tomado de|pela água + {_ROAD}|casa|garagem, rio subiu|subindo|encheu
        """,
        exceptions="enxurrada de, alagado|alagada|inundou + lágrimas|mensagens|amor|timeline",
        unless=_FORECAST,
    ),
    "fire": Words(
        phrases=f"""
            incêndio/s, pegando|pegou|pega|pegar|pegaram fogo, em chamas, labaredas, queimadas
            fogo + {_BUILDING}|{_VEHICLE}|fumaça|fumo|bombeiros|mato|mata|serra|floresta|alastra
            a-arder|ardendo|queimando|chamas + {_BUILDING}|{_VEHICLE}|mato|mata|serra|bombeiros
            muita|cheiro-de|coluna-de|nuvem-de|saindo fumaça, fumaça preta|saindo, fumo negro
            cheiro de|a queimado, muito|coluna-de fumo, bombeiros + fumaça|fumo|combatem|chegaram
        """,
        exceptions="""
            pegando|pegou|pega|pegar fogo + festa|jogo|show|pista|baile|bbb|parquinho|clima|treta
            arma/s de fogo, fogo de artifício, é fogo, fogo de chão, alarme de incêndio
        """,
    ),
    "earthquake": Words(
        phrases="""
            terramoto/s, terremoto/s, sismo/s, tremor/es de terra, abalo sísmico|de-terra
            tremeu|tremendo|tremer|tremia|balançou|balançando|abanou|abanar + prédio|chão|terra|casa
            tremeu|tremer|tremia|tremeram|balançou|abanou|abanar + cama|janela/s|paredes|tudo
            alguém mais? sentiu
            senti/u|sentiram um|o tremor|abalo
            balançar + prédio|casa|senti
        """,
        exceptions="tremendo|tremer|tremor + frio|medo|raiva|nervoso|mãos",
    ),
    "storm": Words(
        phrases="""
            tempestade/s, trovoada/s, trovão, trovões, trovejando, furacão, ciclone, tufão, vendaval
            ventania, granizo, um|que|baita toró, chuvarada, tromba d'água, dilúvio, caiu um raio
            temporal + chuva|vento|forte|árvore/s|caindo|caiu|aqui|agora, que|um|baita temporal
            chuva/s muito? forte/s|intensa/s|torrencial, forte/s chuva/s|vento/s, chovendo muito
            vento/s muito? forte/s, árvore/s caída/s|caiu|caíram, queda|caiu de|uma árvore/s
            destelh*, caindo o mundo, mundo caindo|desabando + chuva|aqui
            vento + derrubou|arrancou|levou|árvore/s
        """,
        exceptions="""
            tempestade em|num copo, furacão + jogo|gol|time|athletico|atlético|2000|funk
        """,
        unless=_FORECAST,
    ),
    "snow": Words(
        phrases=f"""
            nevasca, nevão, nevando, nevou, a nevar, a|muita|de|da|na|com|tanta neve
            chuva congelada|congelante, gelo + {_ROAD}
        """,
        exceptions="branca|bola|boneco de neve, claras em neve",
        unless=_FORECAST,
    ),
    "explosion": Words(
        phrases=f"""
            explosão, explosões, estrondo, estouro + forte|alto|ouvi|transformador|gás
            explodiu|explode|explodiram + {_BUILDING}|{_VEHICLE}|algo|coisa|gás|bomba|botijão|posto
        """,
        exceptions="explosão de sabor/es|cor/es|alegria|amor|fofura|sentimentos",
    ),
    "shooting": Words(
        phrases=f"""
            tiroteio/s, baleado/s, baleada/s, bala perdida, troca de tiro/s, atirador/es
            bala comendo
            tiro/s + {_RESPONDERS}|ouvi|ouvindo|ouvidos|escutei|escutando|barulho|rua|aqui|rajada/s
            muito/s|vários|levou|tomou|dando um? tiro/s
            atiraram|atirando|atirou + {_RESPONDERS}|homem
        """,
        exceptions="""
            cego em tiroteio, tiro no pé|escuro, que tiro foi, tiro de meta|guerra
        """,
    ),
    "crash": Words(
        phrases=f"""
            acidente/s, colisão, engavetamento, capotamento, atropelamento, atropelado/s, atropelada
            batida|bateu|bateram|capotou|tombou|colidiu|despiste + {_VEHICLE}|{_ROAD}|poste
            atropelou + {_VEHICLE}|{_ROAD}|pedestre, queda de avião|helicóptero, avião caiu
        """,
        exceptions="por|sem acidente, acidente vascular",
    ),
    "outage": Words(
        phrases="""
            apagão, blecaute, sem luz|energia|eletricidade|electricidade
            acabou|faltou|caiu|voltou|cortaram|faltando a? luz|energia
            luz|energia acabou|caiu|voltou
            falta|queda/s|corte/s|falha|pico de luz|energia|eletricidade, luz foi abaixo|embora
            não há|tem|temos luz|eletricidade, às escuras + bairro|rua|cidade|tudo, fios caídos
        """,
        exceptions="sem energia pra|para, sem energia + cansado|cansada|sono|preguiça|treino",
    ),
}
