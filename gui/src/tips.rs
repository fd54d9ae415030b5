//! What each parameter does, for someone who has not read the manual.

use crate::Id;

pub fn tip(id: Id) -> &'static str {
    match id {
        "azimuth" => "Turns the sound around the head. Positive is to the left.",
        "elevation" => "Raises or lowers the sound.",
        "distance" => "How far the sound is from the centre of the head.",
        "rolloff" => "How much quieter the sound gets with distance. 100 % is as in open air.",
        "boost_limit" => "The most that the nearer ear gains as the sound comes close.",
        "head_radius" => "The size of the listener's head. Auto is the size of the HRTF set's own.",
        "engine" => "How the directions between measurements are worked out.",
        "near_field" => "How the ears' responses change when the sound is close.",
        "eq" => "Diffuse field takes out the colour that all of the set's directions share.",
        "colour" => {
            "How much of the head's own tone is left in. At 0 a sound from ahead is flat, and all other directions differ from it as before."
        }
        "adm_object" => {
            "Takes the position from this object of an ADM-OSC sender, on the Tracking page's port."
        }
        "input" => "Which channels are placed. A stereo pair is two sounds, Width apart.",
        "width" => "The angle between the two sounds of a stereo pair.",
        "gain" => "The output level.",
        "bypass" => "Plays the input as it is.",
        "orbit" => "Circles the sound around the head, in step with the transport.",
        "orbit_sync" => "Times the orbit in beats instead of turns a second.",
        "orbit_rate" => "Turns a second.",
        "orbit_beats" => "The beats that one turn takes.",
        "head_tracking" => {
            "Keeps the sound in its place while the head turns. Needs a tracker that sends OSC."
        }
        "room" => {
            "How much of a room is heard. It carries distance, and moves the sound out of the head."
        }
        "room_size" => "The length of the room.",
        "decay" => "The time that the room takes to fall by 60 dB.",
        "damping" => "How much sooner the treble dies away in the room.",
        "air" => "Dulls a distant sound as air does.",
        "doppler" => "Delays the sound by its travel time, so that movement bends its pitch.",
        "layout" => {
            "The loudspeakers that the mix is for, or its kind of Ambisonics. Auto asks the host or the file."
        }
        "order" => {
            "The order of the channels. WAV: L R C LFE, rears, sides. ITU: the sides before the rears. Film: L C R, sides, rears, LFE."
        }
        "ambisonic_order" => {
            "The order of the Ambisonics. Auto takes the highest that the channels hold."
        }
        "lfe" => "The level of the LFE channel at each ear.",
        _ => "",
    }
}
