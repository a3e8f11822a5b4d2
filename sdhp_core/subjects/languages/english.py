"""English, with the terms of dispatchers and 311 forms. Model-written."""

from sdhp_core.subjects.notation import Words

_BUILDING = (
    "house/s|home/s|building/s|apartment/s|apt|flat/s|roof|warehouse|factory|school|church|store|"
    "shop|restaurant|hotel|tower|garage|barn|plant|station|block|floor|window/s|kitchen|downtown"
)
_ROAD = (
    "street/s|st|road/s|roadway|rd|ave|avenue|blvd|highway/s|hwy|freeway/s|fwy|motorway|interstate|"
    "lane/s|intersection|junction|bridge|underpass|tunnel|ramp|exit|parkway|pkwy|turnpike|route"
)
_VEHICLE = "car/s|truck/s|bus|van|suv|semi|lorry|vehicle/s|motorcycle|motorbike|taxi|train|tram"
_RESPONDERS = "police|cop/s|ambulance/s|paramedics|siren/s|swat|deputies|officer/s|ems|nypd|lapd"
_LOW_PLACE = (
    "basement/s|cellar|house/s|home/s|apartment|garage|kitchen|living-room|yard|backyard|street/s|"
    "road/s|roadway|highway|freeway|underpass|subway|tunnel|lobby|car|building|ground-floor"
)
_SHAKEN = (
    "house|building/s|apartment|apt|bed|room|wall/s|window/s|floor|ground|earth|office|desk|couch|"
    "lamp/s|chandelier|furniture|dishes|shelves|door/s|hotel|everything|whole-place"
)
_ENTERTAINMENT = (
    "song/s|album|mixtape|track/s|beat/s|verse|remix|playlist|bars|dj|concert|setlist|lyrics|rapper|"
    "outfit|fit|sneakers|kicks|selfie|episode|vibes|tune/s|banger|ep|band"
)
_SPORT = (
    "game|season|playoff/s|quarter|inning|touchdown|goal/s|pts|points|scored|score|coach|"
    "football|hockey|soccer|basketball|baseball|nba|nfl|nhl|mls|vs|offense|defense|striker|fans"
)
_FEED = "inbox|timeline/s|tl|feed/s|newsfeed|mentions|dms|notifications|instagram|twitter|facebook"
_COMPUTING = (
    "app/s|computer|laptop|pc|mac|phone|iphone|server/s|website|browser|chrome|software|"
    "xbox|game|twitter|instagram|facebook|stock-market|stock/s|bitcoin|crypto|economy"
)
_FORECAST = """
    forecast/s/ed|outlook|advisory|advisories + today|tonight|tomorrow|for|issued|weather|until
    ^ forecast, chance|chances|risk|threat|possibility of + rain|showers|*storm*|snow|flood*|hail
    chance + tstorm/s|thunderstorm/s|showers|precipitation|precip|percent
    warning/s|watch|statement + issued|in-effect|nws|expires|expired|extended, 5|7|10 day forecast
    showers|thunderstorms|storms|snow + mainly|likely-after, weather now|update + c|f|humidity
    thunderstorm/s|tstorm/s|showers + high-of|low-of|highs|lows|high-near
    current weather|conditions
    humidity + wind|temp|temperature|pressure|barometer, partly|mostly cloudy|sunny
    high|highs of|near|around + low|lows|winds|sunny|cloudy
"""
_WEATHER = (
    "thunder|lightning|rain/ing|wind/s|sky|loud|crazy|insane|huge|struck|strike/s|hit|woke|shook|"
    "outside|scared|heard|hear|saw|flash/es|bolt|power|house|wow|omg|holy|close|damage"
)
_COMING = "is-expected|are-expected|predicted|supposed-to|expect|expecting|headed-our-way"
_LATER = "expected|possible|likely|tomorrow|next-week|this-weekend|on-the-way"
_CALL_TYPES = (
    "vehicle|traffic|mva|mvc|accident|train|plane|gas|carbon|co|medical|ems|cardiac|respiratory|"
    "unconscious|unresponsive|fall|sick|overdose|burn|rescue|water|elevator|lift|assist|public|"
    "service|special|debris|pump|transferred|unknown|hazardous|hazmat|fuel|odor|wires|standby|s-b|"
    "mutual|lockout|false|automatic|general|other|misc|smoke-detector|smoke-alarm|animal|injury"
)

NOT_HAPPENING = """
    fire|earthquake|quake|tornado|shooter|lockdown|evacuation|emergency|safety|flood drill/s
    shakeout, training exercise, this is only? a test|drill, anniversary, years ago, on this day
    tbt, throwback, throwbackthursday, flashbackfriday, movie trailer, box office, now playing
    nowplaying, hiring + job/s|apply|careerarc|we're, horoscope
"""

WORDS = {
    "flood": Words(
        phrases=f"""
            *flood*, inundated + water|rain|{_ROAD}, inundation, deluge + rain|water|{_ROAD}
            high|rising|standing|rushing|swift|waist-deep|knee-deep|ankle-deep|chest-deep water/s
            water/s is|are|keeps|still|was? rising, water level/s + rising|high|rose|record
            water's rising|everywhere, water everywhere, storm|tidal surge, tsunami
            water over|across|covering|on the? road/s|roadway|street/s|highway|bridge|tracks
            water in|into|inside|entering|entered|filling the|my|our? {_LOW_PLACE}
            water is? coming|pouring|seeping|rushing|gushing|getting in|into|through|under|up|inside
            water came|got|poured|rushed in|into|through, taking on water, washed out|away + {_ROAD}
            water is? up to + knee/s|waist|ankle/s|chest|door/s|window/s|roof|porch|hood|step/s
            feet|foot|ft|inch/es|metre/s|meter/s of water, water + waist|knee|ankle deep|high
            underwater|under-water|submerged + {_ROAD}|{_VEHICLE}|{_BUILDING}
            underwater|under-water|submerged + basement|town|city|yard
            full-of-water|filling-with-water|filled-with-water + {_LOW_PLACE}
            street/s|road/s|freeway|highway|yard is|are|was now|basically|literally? a? river/s|lake
            street/s|road/s|freeway|highway turned|turning into a? river/s|lake/s
            overflow/s/ed/ing|overtopped|cresting|crested|swollen + river/s|creek/s
            overflow/s/ed/ing|overtopped|cresting|crested|swollen + bayou/s|dam|canal
            burst|broke|broken|breached|over|out-of its|their|the banks
            swept away + {_VEHICLE}|water
            levee/s|dam|dike|dyke break|broke|breach/ed|burst|failure|failed
            water rescue/s, rescue water, swiftwater, sandbags, turn around don't|dont drown
            stranded|stalled|stuck|floating|trapped in the? water, car/s are? floating
            wading|waded through + water|street/s|home, water main break|burst|broke
            burst water? main, mudslide/s, debris flow, water|sewage|sump + basement/s|cellar
            sewer backup|overflow
            water + stranded|stalled|impassable|submerged|flowing-over|washed-over
            boat/s|canoe/s|kayak/s/ing|swimming|swim down|through|in the|my|our street/s|basement
            {_LOW_PLACE} is|are now|basically|literally? a? pool|swimming-pool|lake|pond|river
            much|deep|lots-of|tons-of water + {_ROAD}|rain|stuck|drive|driving|yard
            is|are now|basically|literally? a river|lake|swimming-pool + now|rain|{_ROAD}
            river|creek|bayou|stream is? over|rising|topping|out-of
            top/s/ped/ping its|their|the banks
            water + rising|rose|rises|receding|receded
            water + evacuat*|coming-up|came-up|swept|trapped|drains
            need/ed|get a boat|canoe|kayak|raft|ark + rain|street|home|work|house|get, build an ark
            submerged, underwater|under-water + completely|totally|rain|still|is|are, ponding
            boat/s|canoe/s|kayak/s + my-street|our-street|rescue|rescuing|basement
            floating + basement|rain
        """,
        exceptions=f"""
            *floodlight*, floodlit, flood light/s, floodgate/s, flood gates, floodplain/s
            flood plain|insurance|zone|map/s|control|pants|risk, *flood* warning/s|watch|advisory
            flood/s/ed/ing with + email/s|message/s|call/s|text/s|memories|requests|orders|love
            flooded with work|tweets|pics|pictures|posts|comments|offers|complaints|ads
            flood/s/ed/ing my|your|our|the|ur|everyone's? {_FEED}|market
            {_FEED} is|are|was|got|gets|being|is-being|has-been? flooded|flooding
            flood/s/ed/ing + memories|emotion/s|tears|spam|selfies
            flood/s of, flooding back, flooded with light|people|tourists|fans, *flood* + {_COMING}
            *flood* is|are? {_LATER}, #floodwatch, #floodwarning, mudslide + drink|coffee|kahlua
            hell or high water, tsunami warning|watch|of|sushi, standing water + mosquito/s/es
            underwater|under-water|submerged + camera|photo/s|diving|swim*
            underwater|under-water|submerged + breathe|pool|mortgage|world
        """,
        unless=_FORECAST,
    ),
    "fire": Words(
        phrases=f"""
            fire/s, #*fire, #*fires, wildfire/s, bushfire/s, brushfire/s, housefire, grassfire
            huge|big|massive|major|large|house|building|structure|brush|forest|track fire
            fire at|near|broke|breaks|spreading, fire up the street|road|hill
            some|are|is|so-many fire truck/s|engine/s|crews, there is|was fire, there's|theres fire
            ablaze, in flames, arson, conflagration
            blaze|inferno|flames|alight|engulfed + {_BUILDING}|{_VEHICLE}|smoke|crews|huge|massive
            flames + see|saw|shooting|coming|visible|hill/s|hillside|trees|spreading|high|street
            burning|burned|burnt|burns + building/s|house/s|apartment/s|warehouse|factory|roof
            burning + {_VEHICLE}|hill/s|hillside|forest|acres|smoke|smell/s|something's|downtown
            burning|burned|burnt|burns down|to-the-ground, something is? burning, acres burned
            black|thick|heavy|dense|much|see|seeing|smell/s/ing smoke, smells like|of smoke
            plume/s|column|cloud/s|wall|lots|lot|full|smell|odor|tons of smoke
            filled|filling with smoke
            smoke is? coming|pouring|billowing|rising|everywhere|showing|visible|filling
            smoke plume/s|cloud/s
            smoke in|from|over the|a|my|our? building|structure|house|sky|hallway|apartment|area|air
            smoke investigation|condition|inhalation, firetruck/s, firefighters|firemen + scene
            firefighters|firemen|fdny + battling|battle|fighting|smoke|everywhere|outside|evacuat*
            fire department|dept|brigade is? on-scene|here|outside|responding|arrived|battling
            up in smoke + {_BUILDING}, smoke + all-over|sirens|flames|sky|evacuat*|ash|ashes|skyline
            smoke + {_BUILDING}, big|large|huge|major|massive|the blaze, big|huge|large|tall flames
            smell|see the|that smoke
        """,
        exceptions=f"""
            is|was|are|so|be|straight|pure|lowkey|absolute|that's|thats|it's|its|too|looks fire
            sounds|fucking|fuckin|kinda|hella|some|spit/s/ting|friendly|rapid|cease|sure|camp fire
            fire + {_ENTERTAINMENT}, on fire + {_SPORT}|{_ENTERTAINMENT}, on fire tonight|lately
             fire af|asf|emoji|tho|bro|ass|food|weed
            i'm|im|am|he's|hes|she's|shes|you're|youre|you-are|he-is|she-is|we're|girl on fire
            mouth|legs|throat|soul|heart|pants|feet|thighs|lungs|sky|skin|eyes|face is|are? on fire
            open/s/ed/ing|return/ed|under|gun|exchanged|line-of|ring-of|wings-of|chariots-of fire
            kindle|amazon|chicago|arcade|free|st-elmo's|wood|log|cozy|cosy|playing-with fire
            by|around the fire, ice and fire, fire and ice|fury|blood, wind and? fire, hunger games
            fire alarm/s|station|department|dept|hydrant/s|escape|extinguisher/s|lane|exit|marshal
            fire pit/s|place|sale|island|works|wood|safety|prevention|code|inspection|chief|academy
            fire police|special|hazard|risk|danger|weather|season|sprinkler/s|door|hall|museum|sign
            fire up|away|him|her|them|tv|stick|emblem|ant/s|roasted|dancer/s
            fire + coach|manager|boss|mueller|ceo|employee/s, to|should|will|gonna|can't fire
            fire|fires in my|your|his|her belly|heart|soul|eyes, fire in the hole, like wildfire
            ^ fire {_CALL_TYPES}, fire and? rescue|ems
            fire fire alarm|police|special, fire carbon-monoxide|gas-odor|medical|vehicle-accident
            ^ fire fire|commercial|residential|auto|building fire? alarm|police|special|inspection
            #*bonfire, #*campfire, #*ceasefire, #*gunfire, #*spitfire, #*backfire, #*crossfire
            #*onfire, #*misfire, #*hellfire, #*freefire, #*isfire, #*straightfire, #*andfire
            #*offire, backfire/s, burning man|calories|bridges|sage|candle/s, calgary flames
            smoke + weed|blunt|hookah|cigar/s|cigarette/s|vape|bbq|joint
            🔥 fire, fire 🔥 + new|this|so|that, smoke detector/s|alarm/s|shop|free|break|house
            to|i|we|can't|don't|wanna|gonna|let's|and smoke, blaze pizza, blaze it
            light|lit a fire under
        """,
    ),
    "earthquake": Words(
        phrases=f"""
            *earthquak*, quake/s, #*quake, #*quakes, earthquack/e, earthqauke, eathquake, earthqake
            eartquake, aftershock/s, after shock/s, foreshock/s, tremor/s, temblor/s
            epicenter|epicentre + km|mi
            seismic + activity|event|wave/s, richter scale, magnitude + km|miles|depth|usgs, eqnz
            shook|shaking|shakes|swaying|swayed|rattled|rattling|trembling|trembled + {_SHAKEN}
            felt|feel|feeling the|that|some|a shake|shaking|jolt|rumble|shaker
            shook|shaken me? awake
            shaking|jolt + woke|strong|felt|seconds|anyone|stopped
            did|anyone|anybody else? feel that
            you|y'all|yall|guys|who-else just? feel|felt that, anyone|anybody else? just? felt that
            ground|earth|floor|room|building|bed just|is|was|started|kept? moved|moving|rolling
            whole|entire house|building|room|apartment is|was|just? rocking|rocked|rolled|jolted
            things|stuff|pictures|books|everything fell|falling|flew off + shelf|shelves|wall/s
        """,
        exceptions=f"""
            earthquakes|quakes + {_SPORT}, san jose earthquakes, sj earthquakes|quakes, #goquakes
            earthquake insurance|preparedness|retrofit|proof, quake champions|arena|live
            hand/s|essential tremor/s, shaking|shook my|his|her|their|your head/s|hand/s|ass|booty
            i'm|im|am|hands|legs|was-so|i-was shaking, i'm|im|am|me|so shook, shaking hands|things
            shook|shaking|shakes|rattled|rattling + thunder|bass|wind|explosion
            shook|shaking|shakes|rattled|rattling + blast|boom|crowd|snow
            protein|milk shakes, shook hands
            house|room|bed|building moving + day|van|boxes|company|new
        """,
    ),
    "storm": Words(
        phrases=f"""
            storm/s, storming, #*storm, #*storms, thunderstorm/s, tstorm/s, rainstorm/s, windstorm/s
            hailstorm/s, sandstorm/s, duststorm, superstorm, supercell, derecho + wind/s|damage
            tornado/s/es, twister + touched|damage|sirens, funnel cloud/s, waterspout/s, microburst
            hurricane, typhoon, cyclone, #hurricane*, #typhoon*, gale/s force
            gales + wind/s|rain|severe|damage, squall/s
            lightning|lightening|thunder + {_WEATHER}, ^ lightning|thunder
            the|that|this|of|much|some|by|and lightning|thunder, thundering, hailing, hailstones
            hail + size/d|inch|rain|wind/s|ball/s|huge|damage|pea|quarter|falling|car/s|outside|roof
            ^ hail $, ^ hail, large|big|giant|marine|some|of|and|the hail, downpour/s, cloudburst
            torrential|heavy|sideways|insane|crazy rain/s, raining sideways|so-hard, pouring rain
            high|strong|damaging|crazy|insane|howling|violent|fierce wind/s, wind damage
            wind gust/s + mph|knots|damage, roof damage
            wind/s is|are so? howling|crazy|insane|strong|wild, wind/s + blew|ripped|knocked|tore
            tree/s|limb/s|branch/es is|are|was|were|came|went|just? down|downed|fell
            tree/s|limb/s|branch/es is|are|was|were|just? uprooted|snapped|toppled
            downed|fallen|uprooted|toppled tree/s|limb/s|branch/es, tree/s|limb/s fallen
            blown|blew down|over|off + tree/s|roof/s|fence|pole/s|truck, roof ripped|torn|tore off
            tree/s + came-down|coming-down|fell-on|blown-down
            tree/s + blew-down|knocked-down|crashed|uprooted
            wind/s + took|blown|blowing-over|snapped|toppled|destroyed|damaged|mph-gusts
            sky is green
            trees + are-down|were-down, wind/s + no-joke|flew|flying|scary|unreal|brutal
        """,
        exceptions=f"""
            *storm* + {_COMING}, *storm*|hail|rain is|are? {_LATER}
             storm/s|thunderstorm/s|hurricane warning/s|watch|season
            tornado watch, isolated|scattered|severe-risk storm/s|thunderstorm/s|tstorm/s
            snow|winter|ice|lake-effect storm/s, #*snowstorm, #*winterstorm, #*icestorm
            by|perfect|up-a|brain|tweet|shit|media|twitter|desert|political|before-the|quiet storm
            storm drain/s|water|sewer/s|door/s|trooper/s|king|inlet|channel|off|cellar|drainage
            storm out of, in a storm + port, thundering applause|herd, tornado warning + until|for
            #*brainstorm, #*shitstorm, #*tweetstorm, #*bystorm, #*firestorm, #*perfectstorm
            storming + out|off|castle|capitol|field|court|beach|back
            storm the castle|capitol|field|court|gates, storm in a teacup
            thunder|lightning|hurricane|cyclone + {_SPORT}
            okc|oklahoma-city|my|your|his|her|tropic thunder, thunder up|thighs|road|bay|buddy
            tampa|bay|white|greased|like lightning, lightning fast|round|cable|deal|mcqueen|speed
            hurricane + drink/s/ing|cocktail/s|rum|relief|donate|fundraiser|benefit, hailing a|from
            thunder win/s|lose|lost, hail mary|satan|to|yeah|hydra|caesar|a-cab|a-taxi|state
            all hail, cyclone + coney|coaster|ride, christmas|xmas tree/s
        """,
        unless=_FORECAST,
    ),
    "snow": Words(
        phrases=f"""
            snow/s/ed/ing/y, snowfall/s, snowstorm/s, snowmageddon, snowpocalypse, snowvember
            snowday, snowdrift/s, snowbank/s, snowplow/s, snowplough/s, snowblower/s, snowbound
            thundersnow, #*snow, #snowed*, #*snowstorm, blizzard/s, whiteout/s, white out conditions
            lake effect, winter|ice storm/s, freezing rain|drizzle, sleet/ing, black ice, wintry mix
            icy|iced-over|sheet-of-ice|slick-with-ice + {_ROAD}|sidewalk/s|conditions|pavement/s
            ice on the? road/s|roadway|bridge|highway|sidewalk, unplowed, nor'easter, noreaster
            plow/s/ed|plough/s + {_ROAD}|driveway|stuck, shovel/ing/ed|shovelling + driveway|car|out
            avalanche + buried|mountain|skier/s|slope|road|rescue|pass
            covered|coated|encased in ice, ice|icy + sliding|skidding|slid|slipping|spun|roads
        """,
        exceptions=f"""
            snow white|patrol|cone/s|globe/s|leopard/s|crab|pea/s|bunny|queen|tha|owl|monkey/s
            jon|john|president|phoebe|no|artificial|fake snow, snowy owl|egret|plover, #jonsnow
            snow*|blizzard|sleet|storm + {_COMING}, snow|snowfall|blizzard|storm is? {_LATER}
             snow|blizzard|storm warning/s|watch
            blizzard + dq|dairy|oreo|warcraft|overwatch|entertainment|activision|games|diablo
            snowed under, #*newsnow, #*jobsnow, #*itsnow, #*isnow, #*usnow, #*ticketsnow
        """,
        unless=_FORECAST,
    ),
    "explosion": Words(
        phrases=f"""
            explosion/s, #*explosion, exploded, explodes, detonation/s, detonated, ied
            a|the bombing
            bombing/s + {_RESPONDERS}|injured|killed|dead|victims|pray*|suicide|attack
            blast/s + {_RESPONDERS}|heard|loud|injured|killed|dead
            blast/s + gas|bomb|shook|windows|smoke|rocks
            blew-up|blown-up|blows-up|exploding + {_BUILDING}|{_VEHICLE}|something
            blew-up|blown-up|blows-up|exploding + transformer|gas|tank
            loud|huge|massive|giant|enormous boom/s|bang/s, big boom
            heard a|the|that big? boom|bang
            boom|bang + shook|rattled|what-was-that, bomb/s just? went|goes|going off, shock wave
            car|pipe|suicide|truck bomb/s/er, bomb blast|attack, fireball + sky|smoke|huge|saw
            shockwave + felt|windows|blast, mushroom cloud, airstrike/s, air|missile strike/s
            big|huge|massive|large|loud|powerful|second blast
            like a bomb + sound/ed/s|felt|heard|loud
            bomb/s + {_RESPONDERS}|running|evacuat*|injured|killed
            bomb/s + dead|exploded|smoke|station|airport
        """,
        exceptions=f"""
            explosion/s of, flavor|flavour|color|colour|population|chocolate|taste|blues explosion
            explosions in the sky, photo|yarn bombing, bombing + test|exam|interview|graffiti|stage
            exploded|explodes|blew-up|blown-up|blows-up|exploding + phone|head|heart|mind|brain
            exploded|explodes|blew-up|blown-up|blows-up|exploding + twitter|mentions|crowd|internet
            exploded|explodes + popularity|laughter|ovaries|pen|scene|{_SPORT}, irish car bomb/s
            had|having|have|was|what|such|be a blast, full blast, blast from, big bang theory
            bomb threat|scare|squad, bath|photo|the|cherry|f bomb/s + is|was|so|lush
        """,
    ),
    "shooting": Words(
        phrases=f"""
            shooting/s, a|mass|school|another|fatal|deadly|drive-by shooting, gunshot/s
            gun shot/s|fire|fight|battle, gunfire, gunfight, gsw + victim
            gunman, gunmen, shootout, shoot out + {_RESPONDERS}, active shooter/s, shotspotter
            shooter/s + {_RESPONDERS}|campus|school|mall|loose|building|suspect|lockdown|hiding|dead
            shots were|being|just? fired|heard, shots rang|ring|ringing out, fired shots
            shot spotter
            heard|hear|hearing + shots, multiple|several shots + {_RESPONDERS}|heard|outside|street
            got|been|was|were|being|getting shot
            people|person|man|woman|someone|somebody|teen|officer shot
            shot dead|and-killed|to-death|multiple-times
            shot in the head|leg|chest|back|arm|stomach
            shot + {_RESPONDERS}|gun|victim/s|wounded|suspect, open/s/ed/ing fire, exchanged fire
            drive by + shot/s|gun/s, bullets + flying|hit|window/s|everywhere, stray bullet/s
            man|guy|person|someone|subject with a? gun|rifle, weapon/s|firearm discharge/d
            2|3|4|5|6|two|three|four|five|six|several|multiple shot on|at|in|near|outside
            shooting at|near|outside|inside|reported
            pop-pop|pops|bangs + gun/s|running|ducked|{_RESPONDERS}
            has|had|pulled|waving|pointing a|out-a gun|rifle
            shots + {_RESPONDERS}|lockdown|running|ran
        """,
        exceptions=f"""
            photo|video|film|trouble|skeet|clay|trap|fashion|model|wedding shooting
            day|week|night of shooting, photo|picture|image/s|video|this|it was|were shot
            shooting + modèle|mode|lingerie|mariage|séance|makeup|beauty|campaign|lookbook|on-set
            shooting star/s|range|guard|hoops|pain/s|pool|day|photo/s|video/s|film|for|my|some
            shooting a|the|our + video|film|movie|scene/s|commercial|episode|breeze|shit|pilot|show
            shooting|shot + camera|photographer|photography|photoshoot|photo/s|portrait/s|lens|canon
            shooting|shot + nikon|iphone|model/s|studio|music-video
            shooting|shot + film|filming|fashion|bts|editorial
            shooting|shootout|shot|shots + {_SPORT}|penalty|threes|percent
            flames|fire|sparks|water is|are|were? shooting
            shot/s + tequila|vodka|whiskey|flu|espresso|jello|drunk|vaccine
            shot down|on-iphone|on-film|by-me
            ^ shooting + le|la|les|de|du|avec|pour|mit|con|per|und|et, un|le|el|de|mon|ein shooting
            shooting today|tonight|tomorrow|all-day|content
            shooting at + studio|range|photo/s|model
            shooting a|the|our + wedding|campaign|cover|documentary|game
        """,
    ),
    "crash": Words(
        phrases=f"""
            crash/es, #*crash, accident/s, collision/s, pileup/s, pile up + {_VEHICLE}|{_ROAD}
            crashed|crashing|collided|overturned|flipped|rolled-over|smashed-into + {_VEHICLE}
            crashed|crashing|collided|overturned|flipped|rolled-over|smashed-into + {_ROAD}
            crashed|went-down + plane|helicopter|jet|aircraft|driver|pole|tree|guardrail|ditch
            wreck/s + {_VEHICLE}|{_ROAD}|traffic|bad|huge|fatal|northbound|southbound|{_RESPONDERS}
            rollover + {_VEHICLE}|{_ROAD}|injuries|entrapment, jackknifed, jack knifed, t boned
            rear ended, fender bender, hit and run, hit run, head on + {_VEHICLE}, derail/ed + train
            derailment, mva, mvc + injury|injuries|vehicle|ems|entrapment
            rtc|rta + road|lane|closed
            hit|struck|run-over|ran-over by a? {_VEHICLE}|driver, pedestrian|cyclist struck|hit
            car|truck|bus|van|driver|vehicle just? hit|struck|rammed|slammed|plowed|ran-into
            car/s|truck|vehicle in|into a|the? ditch, vehicle|auto|car vs, vehicle extrication
            upside-down|on-its-side|on-its-roof|totaled|totalled|spun-out|slid-off + {_VEHICLE}
            motor vehicle incident, traffic incident + injury|injuries
            mvi + injury|injuries|vehicle
            piled up + {_VEHICLE}, get|got hit + {_VEHICLE}|cyclist|pedestrian|crossing
        """,
        exceptions=f"""
            crash/es/ed/ing + {_COMPUTING}|couch|sofa|bed|bedroom|party|wedding|waves|sleep|nap
            crash course|diet|test|bandicoot|pad|cymbal|landing-on|and-burn|early|of-thunder
            need|going|about|time|ready|place|want|somewhere to crash
            gonna|wanna|can|could|will|would|i'll|sugar|caffeine|gate|i crash
            crash at my|your|his|her
            by|on|no|happy|freak-of accident/s
            accident + lawyer/s|attorney/s|potty|prone|prevent|avoid-an
            accident waiting to, cause|causing an? accident/s + could|will|might|can|going
            train|nervous|emotional wreck, wreck it, collision course|center|repair, asp|net mvc
            hit by a truck|bus|train + feel/s/ing|felt, car|truck|bus vs + which|cheaper
            market|price|housing|financial crash
        """,
    ),
    "outage": Words(
        phrases="""
            outage/s, #*outage, blackout/s, brownout/s, powercut/s, load shedding, loadshedding
            power|electricity|electric is|was|went|goes|going|has-gone|just-went|still|is-still? out
            power|electricity is|was|went|has-gone|just-went|still|got off|down|gone|cut|dead
            power's|powers|electricity's still? out|off|gone|down, power cut/s|failure/s|loss|surge
            no|without|lost|lose|losing|w-o our|all? power|electricity
            loss-of|out-of|knocked-out the|our? power|electricity
            don't|dont|doesn't|not have any? power|electricity, power|electricity is? back on
            power|electricity + restored|flickering|flickered|flickers|generator|candles
            lights just|all? went|gone out, lights are all|still? out, lights keep|are? flickering
            whole|entire street|block|neighborhood|neighbourhood|town|city|area is|went dark|black
            wire/s|powerline/s|power-line/s|power-pole/s|utility-pole/s is|are? down|arcing|sparking
            downed|live|arcing|fallen wire/s|powerline/s|power-line/s, downed line/s, lines down
            transformer + blew|blown|exploded|explosion|fire|arcing, grid is? down|failure|collapse
            no running water, water is|was? shut off, black out + city|power|area|neighborhood
            power|electricity has|have|had|s? been out|off|down|cut
            power just? died|failed|shut-off|blew
            no lights + house|home|block|neighborhood|power|still, in the dark + power|candles|block
            there goes the|our|my power|electricity
        """,
        exceptions=f"""
            blackout + drunk|drink/s/ing|curtain/s|blinds|media|tattoo|party|poetry|wasted|{_SPORT}
            no|without|lost|lose|losing power over|to-stop|in-the-senate, power out of
            outage/s + twitter|facebook|instagram|whatsapp|youtube|netflix|xbox|psn|server/s|website
            planned|scheduled outage/s, street|traffic lights are? out
            lights are all|still? out + street-light|signal|park
            no power + argument|words|hate|love|prayer
        """,
    ),
}
