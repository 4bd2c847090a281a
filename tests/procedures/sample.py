"""An invented procedure that uses everything the file format has."""

TEXT = """\
# Una prova
Titolo: Piena del torrente
Fonte: inventata
Avviso: Da adattare
Durata: 2 ore

[Ruoli]
sindaco: Sindaco
presidio: Presidio territoriale

[Dati]
livello: Livello in cm | numero | nota: All'asta del ponte
squadra: Persone in squadra | numero | almeno 7
nuoto: Sanno nuotare | sì/no | atteso: sì
arrivo: Arrivo | orario
edifici: Edifici esposti | elenco: Indirizzo; Classe (R3/R4); Persone (numero)

[Fase: Attenzione]
Quando: piove forte
Ruolo: sindaco
- Avvisa la Prefettura | entro 5 min
- Leggi il bollettino
Ruolo: Presidio territoriale
- Riferisci il livello | ogni ora | dati: livello

[Fase: Allarme]
Ruolo: sindaco
- Firma l'ordinanza | entro 10 min | nota: Usa il modello
- Conta le persone | entro 30 min dall'inizio | dati: squadra, nuoto, edifici

[Stampa: Scheda dell'edificio]
Per ogni: edifici
Dati: livello
Firme: Il sindaco; Il tecnico
"""
