"""Japanese."""

from ..language import Language, VoiceCommand

_PLEASE = "て[ください|下さい|くれる|くれますか]"
_DO = f"(し({_PLEASE}|なさい|ろ)|する|お願い[します])"
_OBJECT = "[を|、][ ]"
_TOPIC = "[は|が|って][、][ ]"
_IS = "て(い(る[の|か]|ます[か])|る[の|か]|ます[か])"
_BOLT = "(鍵|カギ|ロック)"

JAPANESE = Language(
    wordings={
        VoiceCommand.LOCK: (
            f"NAME{_OBJECT}(ロック|施錠)[{_DO}]",
            f"NAME(に|の){_BOLT}[を](かけ|掛け|閉め)({_PLEASE}|なさい|る)",
        ),
        VoiceCommand.UNLOCK: (
            f"NAME{_OBJECT}(アンロック|ロック解除|解錠|開錠)[{_DO}]",
            f"NAMEの{_BOLT}[を](解除[{_DO}]|(開け|外し)({_PLEASE}|なさい))",
        ),
        VoiceCommand.IS_LOCKED: (
            f"NAME{_TOPIC}(ロック|施錠)((され|し){_IS}|(中|済み)[ですか])",
            f"NAME(は|に|の){_BOLT}[が|は](かかっ|掛かっ|閉まっ){_IS}",
        ),
        VoiceCommand.IS_UNLOCKED: (
            f"NAME{_TOPIC}(アンロック|ロック解除|解錠|開錠)(され{_IS}|済み[ですか])",
            f"NAME(は|の){_BOLT}[が|は](開い|解除され){_IS}",
        ),
        VoiceCommand.TURN_ON: (
            f"NAME[の電源]{_OBJECT}((つけ|点け|入れ)({_PLEASE}|なさい|る|ろ)|(オンに|起動|点灯){_DO})",
        ),
        VoiceCommand.TURN_OFF: (
            f"NAME[の電源]{_OBJECT}((消し|切っ){_PLEASE}|消しなさい|(オフに|停止|消灯){_DO})",
        ),
    },
    place_after="の|にある",
    spaced=False,
    replies={
        "locked": "{name}は施錠されています。",
        "unlocked": "{name}は解錠されています。",
        "yes": "はい、{answer}",
        "no": "いいえ、{answer}",
        "assumed_locked": "{name}は最後の応答では施錠されていましたが、今は確認できません。",
        "assumed_unlocked": "{name}は最後の応答では解錠されていましたが、今は確認できません。",
        "locking": "{name}はまだ施錠されていません。ディスプレイの応答を待っています。",
        "unlocking": "{name}は解錠中です。ディスプレイの応答を待っています。",
        "unknown": "{name}が施錠されているかどうか分かりません。",
        "not_all_locked": "{name}には施錠されていないディスプレイがあります。",
        "one_of": "対象は{total}台中1台、{first}です。",
        "some_of": "対象は{total}台中{some}台で、{first}などです。",
        "partly_locked": "{name}の一部は施錠しましたが、残りは施錠できませんでした。",
        "partly_unlocked": "{name}の一部は解錠しましたが、残りは解錠できませんでした。",
        "others_wait": "ほかに応答待ちのディスプレイがあります。",
        "cannot_lock": "{name}を施錠できませんでした。",
        "cannot_unlock": "{name}を解錠できませんでした。",
        "on": "{name}の電源を入れました。",
        "off": "{name}の電源を切りました。",
        "switching": "{name}の電源が切り替わるのを待っています。",
        "cannot_switch": "{name}の電源を切り替えられませんでした。",
        "say_lock": "何も変更していません。{name}には、施錠か解錠と言ってください。",
        "several": "同名のディスプレイが複数あり、何もしていません。エリアも言ってください。",
        "no_display": "そのディスプレイは見つかりませんでした。",
        "not_understood": "理解できなかったため、何も変更していません。",
    },
    reasons={
        "asleep": "スタンバイ中です。",
        "busy": "ほかの処理を実行中です。",
        "no_answer": "応答がありません。",
        "bad_reply": "応答が壊れていました。",
        "unreachable": "接続できません。",
        "wrong_display": "別のディスプレイが応答しています。",
        "not_loaded": "無効になっているか、読み込まれていません。",
        "not_found": "そのロックはもう存在しません。",
        "no_security": "暗証番号による保護機能がありません。",
        "no_displays": "グループにディスプレイがありません。",
        "no_pin": "暗証番号が保存されていません。",
        "pin_refused": "暗証番号が拒否されました。Home Assistantで新しい番号を入力してください。",
        "code_required": "暗証番号が必要ですが、音声では入力できません。",
        "invalid_code": "コードが4桁ではありません。",
        "wrong_code": "コードが違います。",
        "codes_paused": "間違ったコードが何度も入力されました。",
        "code_not_kept": "変更を確認できませんでした。電源が入ってからやり直してください。",
        "mode_refused": "そのセキュリティモードは受け付けられませんでした。",
        "two_mode_conflict": "起動時ロックしかなく、設定ではそれが解錠の状態とされています。",
        "not_saved": "Home Assistantがディスクに書き込めませんでした。",
        "keys_refused": "セキュリティモードは設定されましたが、キーかリモコンには未反映です。",
        "superseded": "あとの要求に置き換えられました。",
        "not_exposed": "このアシスタントには公開されていません。",
        "not_allowed": "権限がありません。",
        "other": "詳しくはHome Assistantのディスプレイのページをご覧ください。",
    },
)
