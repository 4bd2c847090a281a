; Italian comes first, so it is also the language of a Windows that is in neither.
!insertmacro MUI_LANGUAGE "Italian"
!insertmacro MUI_LANGUAGE "English"

!macro Message name italian english
  LangString ${name} ${LANG_ITALIAN} "${italian}"
  LangString ${name} ${LANG_ENGLISH} "${english}"
!macroend

!insertmacro Message Purpose "Il diario del posto di comando" "The command post's logbook"
!insertmacro Message ForWhom "Per chi installare Campale" "Who Campale is for"
!insertmacro Message OwnData \
  "Ogni utente di Windows ha un suo diario. Aggiornamenti e disinstallazione non lo toccano." \
  "Each Windows user has a logbook of their own. Upgrading and uninstalling leave it alone."
!insertmacro Message OnlyMe "&Solo per me" "Only for &me"
!insertmacro Message Everyone \
  "Per &tutti gli utenti (serve un amministratore)" "For &all users (needs an administrator)"
!insertmacro Message Preparing "Preparazione dei moduli…" "Preparing the modules…"
!insertmacro Message Finished \
  "Trovi Campale nel menu Start.$\r$\n$\r$\nIl comando campale funziona nei terminali aperti da ora." \
  "Campale is in the Start menu.$\r$\n$\r$\nThe campale command works in terminals opened from now on."
!insertmacro Message DataStays \
  "Campale verrà rimosso. Il diario, le copie di sicurezza e le chiavi restano sul PC." \
  "Campale will be removed. The logbook, its backups and the keys stay on this PC."
!insertmacro Message Running \
  "Campale è aperto, forse da un altro utente. Chiudilo e riprova: nulla è stato modificato." \
  "Campale is open, perhaps for another user. Close it and try again: nothing was changed."
!insertmacro Message NeedsAdministrator \
  "Per tutti gli utenti serve un amministratore." "For all users, an administrator is needed."
!insertmacro Message OldWindows \
  "Serve Windows 10, versione 1809, o uno più recente." "Windows 10, version 1809, or later is needed."
!insertmacro Message BadFolder \
  "Scegli un'altra cartella: $INSTDIR non è scrivibile, ha un percorso troppo lungo o ospita un altro programma." \
  "Choose another folder: $INSTDIR cannot be written, has too long a path or holds another program."
!insertmacro Message BadOption \
  "Opzioni: /S, poi /CURRENTUSER o /ALLUSERS, e per ultima /D=cartella." \
  "Options: /S, then /CURRENTUSER or /ALLUSERS, and last /D=folder."
!insertmacro Message Incomplete \
  "Alcuni file in $INSTDIR non si possono scrivere o eliminare. Controlla lo spazio sul disco, riavvia il PC e riprova. Il diario non è stato toccato." \
  "Some files in $INSTDIR cannot be written or deleted. Check the disk's space, restart the PC and try again. The logbook was not touched."
